#include "study/config/run_facts.h"

namespace pdesmas::detail {

std::vector<Fact> FactsOf(const RunConfig& config) {
  std::vector<Fact> facts;
  for (const auto& [name, value] : OptionLines(config, std::nullopt)) {
    if (name != "simd") facts.push_back({name, FormatValue(value)});
  }
  for (const Declared& parameter : config.model->declared_parameters()) {
    const std::string name = "parameter " + parameter.name;
    const std::string value = FormatValue(parameter.value);
    facts.push_back(parameter.is_file ? ContentsOf(name, value) : Fact{name, value});
  }
  for (std::size_t i = 0; i < config.notes.files.size(); ++i)
    facts.push_back(ContentsOf("input file " + std::to_string(i + 1), config.notes.files[i]));
  facts.push_back({"use of --out", FormatValue(config.out.has_value())});
  facts.push_back({"use of --trace", FormatValue(config.trace.has_value())});
  for (const char* name :
       {"agents_every", "checkpoint_every", "private_state", "field_files", "link_files",
        "replications", "precision", "max_replications", "measure"}) {
    const auto given = config.options.find(name);
    facts.push_back({name, given != config.options.end() ? given->second.text : ""});
  }
  return facts;
}

}  // namespace pdesmas::detail
