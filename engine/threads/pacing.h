#pragma once

#include <algorithm>

#include "core/clock.h"

namespace pdesmas::detail {

// How often a busy worker interrupts its cycles to communicate.
struct Pacing {
  // The interval between polls for incoming packets.
  Seconds slice{40e-6};
  // The interval between batches sent to each other worker.
  Seconds batch{};
  // How long the worker may delay a new GVT round, so that rounds take a small share of its time.
  Seconds round{100e-6};

  // `latency` is a round trip among the hosts, and zero if there is only one.
  static Pacing For(Seconds latency) {
    // Over a network, sending a batch costs about a round trip of processor time, so batches are
    // spaced out. Beyond the longest interval, late writes cost more than the spacing saves. A poll
    // costs much less than a batch.
    constexpr double kRoundTripsBetweenBatches = 16;
    constexpr Seconds kLongestBetweenBatches{500e-6};
    constexpr double kRoundTripsBetweenRounds = 3;
    Pacing pacing;
    const Seconds between = std::min(kRoundTripsBetweenBatches * latency, kLongestBetweenBatches);
    pacing.slice = std::max(pacing.slice, between / 2);
    // A batch should go after every second slice. Slices vary in length, so the interval is set at
    // one and a half of them.
    pacing.batch = 0.75 * between;
    pacing.round = std::max(pacing.round, kRoundTripsBetweenRounds * latency);
    return pacing;
  }
};

}  // namespace pdesmas::detail
