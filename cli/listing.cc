#include "cli/listing.h"

#include "core/text.h"
#include "study/results/steady_state.h"

namespace pdesmas::detail {

std::string DescribeModels(const Catalogue& catalogue) {
  std::vector<std::vector<std::string>> rows;
  for (const ModelEntry& model : catalogue.models()) rows.push_back({model.name, model.summary});
  return Aligned(rows);
}

std::string DescribeThrottles(const Catalogue& catalogue) {
  std::vector<std::vector<std::string>> policies;
  std::vector<std::vector<std::string>> options = {{"OPTION", "DEFAULT", "VALUES", "MEANING"}};
  for (const PolicyEntry& policy : catalogue.policies()) {
    policies.push_back({policy.name, policy.summary});
    Parameters defaults;
    policy.make(defaults);
    for (const Declared& option : defaults.declared())
      options.push_back({policy.name + ":" + option.name, FormatValue(option.fallback),
                         option.allowed, option.help});
  }
  return Aligned(policies) + "\n" + Aligned(options) +
         "\nUse one as --throttle NAME[:key=value,...]. The default is auto.\n";
}

std::string DescribeModel(const Catalogue& catalogue, const std::string& name) {
  const ModelEntry& entry = catalogue.FindModel({name});
  const std::unique_ptr<Model> model = entry.make(name, {});
  std::vector<std::vector<std::string>> rows = {{"PARAMETER", "DEFAULT", "VALUES", "MEANING"}};
  for (const Declared& parameter : model->declared_parameters()) {
    rows.push_back(
        {parameter.name, FormatValue(parameter.fallback), parameter.allowed, parameter.help});
  }
  const std::vector<std::string> observables = ObservableNames(model->definition());
  return name + ": " + entry.summary + "\n\n" + Aligned(rows) +
         "\nObservables: " + (observables.empty() ? "none" : Join(observables, ", ")) +
         "\nDefault --until: " + FormatNumber(model->definition().default_until.value) + "\n";
}

}  // namespace pdesmas::detail
