// The data that report/run.js draws, for one run or for many.
#pragma once

#include "engine/output/progress_curve.h"
#include "study/config/run_config.h"
#include "study/files/json.h"
#include "study/results/animation.h"

namespace pdesmas::detail {

// The most samples that a plot over time shows, and the step that keeps `samples` within `most`.
inline constexpr std::uint64_t kMostPlottedSamples = 1000;
constexpr std::uint64_t PlottingStep(std::uint64_t samples, std::uint64_t most) {
  return std::max<std::uint64_t>((samples + most - 2) / most, 1);
}

// The observables of one point of a sweep, or of all runs if there is no sweep.
struct PlottedPoint {
  struct Observable {
    std::string name;
    Estimate last;
    std::vector<Estimate> series{};
    // How many runs had a final value.
    std::uint64_t runs = 1;
  };

  std::vector<std::string> values{};
  std::uint64_t runs = 1;
  std::uint64_t failed = 0;
  std::vector<double> times{};
  std::vector<Observable> observables{};
};

struct Page {
  std::string subtitle;
  ConfigLines parameters;
  std::vector<std::string> swept{};
  // How many of those, from the first, change together from point to point, and so form no grid.
  std::size_t table_columns = 0;
  std::vector<PlottedPoint> points{};
  std::vector<std::string> failures{};
  // The remaining members describe the one run whose animation and engine statistics are shown.
  // `shown` is its name, if it is one of many.
  std::string shown{};
  Json animation{};
  ProgressCurve progress{};
  std::vector<Counters> workers{};
  std::map<WorkerId, Track> tracks{};
  Json speed{};
};

// `outcome` is that of all runs together.
std::string FormatPage(const RunConfig& config, const Outcome& outcome, const Page& page);

}  // namespace pdesmas::detail
