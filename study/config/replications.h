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

// How narrow the 95% interval of a final mean is to be.
struct Precision {
  // As the user gave it.
  std::string text;
  // None for all of them.
  std::optional<std::string> observable;
  double half_width = 0;
  bool relative = false;

  // The interval's width over the one wanted. NaN if that cannot be told.
  double Excess(const Estimate& estimate) const;
};

struct Replications {
  static constexpr double kMost = 100'000;

  // The two differ only if there is a precision to reach.
  std::uint64_t least = 1;
  std::uint64_t most = 1;
  std::optional<Precision> precision;
  std::optional<Schedule> schedule;
  std::optional<std::uint32_t> at_once;
};

// Throws an InputError for the first thing that is wrong.
Replications ResolveReplications(const Request& request, const Definition& definition);

}  // namespace pdesmas::detail
