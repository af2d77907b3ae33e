#include "study/results/steady_state.h"

#include "core/text.h"

namespace pdesmas::detail {

void SteadyState::Add(const RunConfig& config, Time time, std::span<const double> observables) {
  if (!config.warm_up || time < *config.warm_up) return;
  means_.resize(observables.size());
  for (std::size_t i = 0; i < observables.size(); ++i) means_[i].Add(observables[i]);
}

SteadyMeans SteadyState::Result(const RunConfig& config, std::size_t observables) const {
  SteadyMeans means(config.warm_up ? observables : 0);
  for (std::size_t i = 0; i < std::min(means.size(), means_.size()); ++i)
    means[i] = means_[i].Result();
  return means;
}

void AddSteadyState(const RunConfig& config, const SteadyMeans& means, Json& summary) {
  if (!config.warm_up) return;
  summary["warm_up"] = config.warm_up->value;
  summary["steady_state"] = Json::object();
  for (std::size_t i = 0; i < means.size(); ++i) {
    summary["steady_state"][config.model->definition().observables.at(i).name] = {
        {"mean", means[i].mean},
        {"ci95", means[i].ci95},
        {"samples", means[i].samples},
        {"batches", means[i].batches},
        {"correlated", means[i].correlated}};
  }
}

std::string DoubtAbout(const SteadyMeans& means, std::span<const std::string> names) {
  constexpr std::size_t kMostNamed = 5;
  std::vector<std::string> doubtful;
  for (std::size_t i = 0; i < means.size(); ++i) {
    if (means[i].correlated && doubtful.size() <= kMostNamed)
      doubtful.push_back(doubtful.size() < kMostNamed ? Quoted(names[i]) : "others");
  }
  if (doubtful.empty()) return "";
  return "the batch means of " + Join(doubtful, ", ") +
         " are correlated, so the steady-state interval may be too narrow; run longer, or use "
         "replications";
}

std::vector<std::string> ObservableNames(const Definition& definition) {
  std::vector<std::string> names;
  names.reserve(definition.observables.size());
  for (const ObservableSpec& observable : definition.observables) names.push_back(observable.name);
  return names;
}

}  // namespace pdesmas::detail
