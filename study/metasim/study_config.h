// The config of a meta-simulator experiment.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "metasim/cost_curve.h"
#include "metasim/study.h"
#include "study/config/request.h"

namespace pdesmas::detail {

// The flags of `metasim`, each of which is also a config key.
std::span<const RunOption> StudyOptions();

struct StudyRequest {
  std::string path;
  // Paths of fields, and what the flags give for them: one value, or a list.
  std::vector<std::pair<std::string, std::vector<Given>>> overrides;
};

struct StudyConfig {
  struct Point {
    // One for each swept field.
    std::vector<std::string> values;
    Scenario scenario;
  };

  std::string title;
  std::vector<std::string> swept;
  std::vector<Point> points;
  std::vector<CostCurve> curves;
  // The config and the traces.
  std::vector<std::string> inputs;
  std::optional<std::string> out;
  bool force = false;
  bool json = false;
};

// Checks every point before any is run, and throws an InputError that names the place.
StudyConfig ResolveStudy(const StudyRequest& request, const std::vector<PolicyEntry>& policies);

}  // namespace pdesmas::detail
