#pragma once

#include "core/math/batch_means.h"
#include "study/config/run_config.h"
#include "study/files/json.h"

namespace pdesmas::detail {

// For each observable of a run. It is empty if the run has no warm-up.
using SteadyMeans = std::vector<SteadyMean>;

// Averages a run's samples from the end of its warm-up on.
class SteadyState {
 public:
  void Add(const RunConfig& config, Time time, std::span<const double> observables);
  SteadyMeans Result(const RunConfig& config, std::size_t observables) const;

  PDESMAS_FIELDS(means_)

 private:
  std::vector<BatchMeans> means_;
};

// Adds `warm_up` and `steady_state` to the summary of one run, if it has a warm-up.
void AddSteadyState(const RunConfig& config, const SteadyMeans& means, Json& summary);
// A warning, or an empty string if no batches are correlated. `names` are those of the observables.
std::string DoubtAbout(const SteadyMeans& means, std::span<const std::string> names);
std::vector<std::string> ObservableNames(const Definition& definition);

}  // namespace pdesmas::detail
