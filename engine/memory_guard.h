#pragma once

#include <string>

#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Keeps one worker within the memory limit. Above 75% of the limit, each further 1% halves the cap
// on history, which recovers as GVT moves, and frees the snapshots of committed states. Above 90%,
// it asks for an artificial rollback: all workers roll back to GVT and free their history. What is
// then still over the limit is committed state. Each `size` parameter is the worker's
// WorkerState::size().
class MemoryGuard {
 public:
  // `agents` is the number that a worker starts with.
  explicit MemoryGuard(const EngineSettings& settings, Seconds latency = {},
                       std::uint64_t agents = 0);

  // Measuring the memory costs microseconds, so the next measurement waits until the room below 75%
  // could have been used up.
  bool Due(Seconds now) const { return now >= next_check_; }
  // Returns whether it has halved the cap.
  bool Check(Seconds now, std::uint64_t size, std::uint64_t history_weight);
  void OnGvtMoved() {
    if (!wanted_at_ || rollback_ordered_) cap_ += std::min(cap_ / 8 + 1, most_cap_ - cap_);
  }
  void OnRollbackOrdered() { rollback_ordered_ = true; }
  // Call while no worker of the process holds any history.
  void OnHistoryFreed(Seconds now, std::uint64_t size);

  std::uint64_t cap() const { return cap_; }
  bool wants_history_freed() const { return wanted_at_.has_value(); }
  // Whether the last Check found over 75% of the limit in use.
  bool short_of_memory() const { return short_of_memory_; }
  bool exhausted() const { return exhausted_; }

  // For a worker that has no history to free: throws a LimitError if the process is over the limit
  // and this worker is its largest.
  void RequireRoom(Seconds now, std::uint64_t size, Time time);
  std::string DescribeExhaustion(Time time) const;

 private:
  std::uint64_t Measure(Seconds now);

  std::shared_ptr<MemoryWatch> watch_;
  std::uint64_t limit_;
  MemoryWatch::Claim claim_{*watch_, limit_};
  std::uint64_t most_cap_;
  std::uint64_t cap_ = most_cap_;
  Seconds next_check_{};
  // The resident bytes when the cap was last halved, after history was last freed, and when the
  // next freeing was asked for.
  std::uint64_t halved_at_ = 0;
  std::uint64_t freed_at_ = 0;
  std::optional<std::uint64_t> wanted_at_;
  bool short_of_memory_ = false;
  bool rollback_ordered_ = false;
  bool exhausted_ = false;
};

}  // namespace pdesmas::detail
