#pragma once

#include <cstdint>

#include "core/fields.h"

namespace pdesmas::detail {

// What the sharing of one store has cost some workers.
struct Contention {
  // Rollbacks for premature reads of it.
  std::uint64_t rollbacks = 0;
  // Waits for a cell's snapshot, for the throttle, or for a turn in key order.
  std::uint64_t waits = 0;
  // Writes and snapshots sent to other workers.
  std::uint64_t packets = 0;
  PDESMAS_FIELDS(rollbacks, waits, packets)

  void Merge(const Contention& other) {
    rollbacks += other.rollbacks;
    waits += other.waits;
    packets += other.packets;
  }
};

}  // namespace pdesmas::detail
