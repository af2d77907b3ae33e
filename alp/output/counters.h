#pragma once

#include <cstdint>

#include "core/fields.h"
#include "timewarp/time_account.h"

namespace pdesmas::detail {

// The cycles that have run on several threads of one world, by the way in which they did.
struct SharedCycles {
  std::uint64_t by_place = 0;
  std::uint64_t by_tiles = 0;
  std::uint64_t in_batches = 0;
};

// Performance counters of one worker, or their sums over several.
struct Counters {
  // Cycles that ran to their end, and how many of those were rolled back.
  std::uint64_t executed = 0;
  std::uint64_t replayed = 0;
  std::uint64_t rollbacks = 0;
  // Rollbacks whose straggler was a message with several candidates.
  std::uint64_t uncertain_rollbacks = 0;
  // Rollbacks on the coordinator's order.
  std::uint64_t artificial_rollbacks = 0;
  // Attempts abandoned at a held or remote read.
  std::uint64_t retried = 0;
  std::uint64_t held_reads = 0;
  double delay_seconds = 0;
  // Packets to other workers, and the events among them.
  std::uint64_t messages = 0;
  std::uint64_t events_sent = 0;
  std::uint64_t bytes_sent = 0;
  std::uint64_t migrations = 0;
  // Cells and variables given to another owner, and replicas given up for want of readers.
  std::uint64_t handovers = 0;
  std::uint64_t expired_subscriptions = 0;
  std::uint64_t null_messages = 0;
  // Under the null-message engine: how often the safe bound rose and let the worker run an event.
  std::uint64_t windows = 0;
  // How often the worker stopped to let another take its turn in key order.
  std::uint64_t turns = 0;
  // The most cycles that were uncommitted at once.
  std::uint64_t peak_history = 0;
  TimeSpent spent;
  PDESMAS_FIELDS(executed, replayed, rollbacks, uncertain_rollbacks, artificial_rollbacks, retried,
                 held_reads, delay_seconds, messages, events_sent, bytes_sent, migrations,
                 handovers, expired_subscriptions, null_messages, windows, turns, peak_history,
                 spent)

  std::uint64_t committed() const { return executed - replayed; }
  double efficiency() const {
    return executed == 0 ? 1 : static_cast<double>(committed()) / static_cast<double>(executed);
  }

  void Merge(const Counters& other) { AddFields(*this, other); }
};

}  // namespace pdesmas::detail
