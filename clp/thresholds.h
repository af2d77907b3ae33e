#pragma once

#include <cstddef>
#include <cstdint>

namespace pdesmas::detail {

// The sizes at which the short cuts for large models start to pay. None changes a result. Tests
// lower them, so that small models take the short cuts too.
struct Thresholds {
  // A worker prefetches for coming cycles if it has more agents than this. Fewer fit in the cache.
  std::size_t prefetch_above_agents = 2048;
  // Writes to a space join its backlog once there have been this many since its last read.
  std::size_t backlog_after_writes = 32;
  // A backlog that has grown past this many bytes is applied, even if nothing reads it.
  std::size_t backlog_bytes = std::size_t{1} << 16;
  // A sequential run lets a space's index go stale once the writes since its last read are more
  // than this share of the cells and agents that a rebuild visits.
  double stale_above_share = 1.0 / 16;
  // A deferred space is repacked if an instant has rewritten at least this many entries for each
  // cell that the worker owns.
  double repack_from_entries_per_cell = 0.25;
  // Adaptive state saving logs only for states that are this many times as large as a short log.
  double state_bytes_for_a_logged_byte = 8;
  // An agent with no position gets an affinity for a cell of a field once this many of its cycles
  // in a row have written near the one before.
  std::uint8_t affinity_after_cycles = 2;
};

}  // namespace pdesmas::detail
