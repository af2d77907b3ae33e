#pragma once

#include <algorithm>

#include "core/clock.h"

namespace pdesmas::detail {

// How often a busy worker turns from its cycles to the other workers.
struct Pacing {
  // Between two looks at its mail.
  Seconds slice{40e-6};
  // Between two batches to each of the others.
  Seconds batch{};
  // For which it lets a new wave wait, so that waves take a small share of its time.
  Seconds round{100e-6};

  // `latency` is a round trip among the hosts, and zero if there is only one.
  static Pacing For(Seconds latency) {
    // Over a network a batch costs about a round trip's worth of processor time, and past the
    // longest interval late writes cost more than that saves. A look costs much less.
    constexpr double kRoundTripsBetweenBatches = 16;
    constexpr Seconds kLongestBetweenBatches{500e-6};
    constexpr double kRoundTripsBetweenRounds = 3;
    Pacing pacing;
    const Seconds between = std::min(kRoundTripsBetweenBatches * latency, kLongestBetweenBatches);
    pacing.slice = std::max(pacing.slice, between / 2);
    // Slices vary, and the second must not just miss it.
    pacing.batch = 0.75 * between;
    pacing.round = std::max(pacing.round, kRoundTripsBetweenRounds * latency);
    return pacing;
  }
};

}  // namespace pdesmas::detail
