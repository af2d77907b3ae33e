#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "metasim/study.h"
#include "study/files/toml_file.h"

namespace pdesmas::detail {

// A cache of traces by path, so that each is read once for a whole sweep.
using Traces = std::map<std::string, std::shared_ptr<const Script>>;

// One point of a study, from the config with that point's values set.
Scenario ScenarioOf(const TomlNode& root, const std::vector<PolicyEntry>& policies, Traces& traces);

// Reads a required number.
inline double RealIn(const TomlNode& table, const std::string& key, Range range) {
  return CheckedReal(key, table.Require(key).AsValue(), range);
}

// The bound on numeric fields: large enough for any unit, and small enough that sums and squares
// stay finite.
inline constexpr double kLargestField = 1e12;

}  // namespace pdesmas::detail
