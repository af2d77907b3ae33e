#pragma once

#include <cstdint>
#include <optional>

#include "core/clock.h"
#include "core/key.h"
#include "throttling/policy.h"
#include "timewarp/history.h"

namespace pdesmas::detail {

// Thrown through a cycle to abandon the attempt. It is not a std::exception, so that a model's own
// catch clauses let it pass. If a model swallows it anyway, Reading::wait still shows that.
struct Abandon {};

// The cycle on whose behalf a CLP reads.
struct Reading {
  enum class Wait : std::uint8_t {
    kNone,
    kForSnapshot,
    kForThrottle,
    kForAnnouncedCycle,
    kForPackets,
    kForGvt
  };

  const Key& key;
  // The cycle's record in the history, which starts with its Event. None if the cycle can never be
  // rolled back.
  Link cycle = Link::kNone;
  // Whether the throttle may delay a read, and whether it may hold one for an announced cycle.
  bool may_be_held = false;
  bool may_await = false;
  // If set, how many more cells or items the cycle may read before it must wait for GVT.
  std::optional<std::size_t> reads_left{};

  // Why the attempt was abandoned.
  Wait wait = Wait::kNone;
  Seconds delay{};
  VariableId held_at{};
  // If not null, it is set when the attempt is abandoned, in case the model swallows the exception.
  bool* alarm = nullptr;
};

}  // namespace pdesmas::detail
