#pragma once

#include "core/math/estimate.h"
#include "study/config/request.h"
#include "study/schedule/schedule.h"

namespace pdesmas::detail {

// The step is a prime above a billion: studies from nearby or round seeds share no run, and the
// seeds stay short enough for a spreadsheet or a double to hold exactly.
constexpr std::uint64_t ReplicationSeed(std::uint64_t base, std::uint64_t replication) {
  return (base + replication * 1'000'000'007) % (std::uint64_t{1} << 63);
}

// It turns the name of an observable into that of its steady-state mean.
inline constexpr const char* kSteadySuffix = "_steady";

// The target half-width for the 95% confidence interval of a final mean.
struct Precision {
  // As the user gave it.
  std::string text;
  // If unset, the target applies to every observable.
  std::optional<std::string> observable;
  double half_width = 0;
  bool relative = false;

  // The ratio of the interval's width to the target. NaN if it is unknown.
  double Excess(const Estimate& estimate) const;
};

struct Replications {
  static constexpr double kMost = 100'000;

  // Bounds on the number of replications. They differ only if there is a precision to reach.
  std::uint64_t least = 1;
  std::uint64_t most = 1;
  std::optional<Precision> precision;
  std::optional<Schedule> schedule;
  std::optional<std::uint32_t> at_once;
};

// Throws an InputError for the first thing that is wrong.
Replications ResolveReplications(const Request& request, const Definition& definition);

}  // namespace pdesmas::detail
