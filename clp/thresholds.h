#pragma once

#include <cstddef>
#include <cstdint>

#include "ssv/store_parts.h"

namespace pdesmas::detail {

// The sizes at which the short cuts for large models start to pay. None changes a result. Tests
// lower them, so that small models take the short cuts too.
struct Thresholds {
  // A worker prefetches for coming cycles if its agents' records take more than this. Fewer fit the
  // cache.
  std::size_t prefetch_above_bytes = std::size_t{384} << 10;
  // Wake-ups for a stage become tickets once it has had this many.
  std::uint32_t tickets_after_wakes = 16;
  // A worker looks for the pending events of dead agents once so many more have died, if it has so
  // many events for each living one.
  std::uint64_t sweep_after_deaths = 256;
  std::uint64_t sweep_from_events_per_agent = 2;
  // A stage is cut into tiles of about this many cycles, whose data should fit the cache.
  std::size_t cycles_in_a_tile = 512;
  // Threads divide a stage into stripes that are at least this many times as wide as the distance
  // at which two cycles can conflict.
  double reaches_in_a_stripe = 12;
  // Whether they run even the stages that they could divide in batches.
  bool speculates_always = false;
  // The size of a batch, or 0 to let the run choose. It also cuts a divided stage into short
  // rounds.
  std::size_t cycles_in_a_batch = 0;
  // Workers go from stage to stage together if stages have this many cycles for each of them.
  double in_step_from_cycles = 256;
  // A cycle that has been rolled back waits for GVT if it reads more cells or items than this.
  std::size_t reads_in_a_replay = 1024;
  // A deferred space is repacked if an instant has rewritten at least this many entries for each
  // cell that the worker owns.
  double repack_from_entries_per_cell = 0.25;
  // A grid's lists lapse in a stage that reads none, if it changes this share of the entries.
  double lapse_from_changes_per_entry = 0.5;
  // Adaptive state saving logs only for states that are this many times as large as a short log.
  double state_bytes_for_a_logged_byte = 8;
  // An agent with no position gets an affinity for a cell of a field once this many of its cycles
  // in a row have written near the one before.
  std::uint8_t affinity_after_cycles = 2;
  IndexLimits indexes{};
};

}  // namespace pdesmas::detail
