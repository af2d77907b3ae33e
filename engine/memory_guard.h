#pragma once

#include <string>

#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Keeps one worker within the memory limit. From three quarters of it, each further hundredth
// halves the cap on history, which recovers as GVT moves. From nine tenths it asks for a relief:
// all workers roll back to GVT and free their history. What is then still over the limit is
// committed state. `size` is always the host's.
class MemoryGuard {
 public:
  explicit MemoryGuard(const EngineSettings& settings, Seconds latency = {});

  // Each look at the memory costs microseconds, so the next waits until the rest could be used up.
  bool Due(Seconds now) const { return now >= next_look_; }
  void Look(Seconds now, std::uint64_t size, std::uint64_t uncommitted_cycles);
  void OnGvtMoved() {
    if (!wanted_at_ || rollback_ordered_) cap_ += std::min(cap_ / 8 + 1, most_cap_ - cap_);
  }
  void OnRollbackOrdered() { rollback_ordered_ = true; }
  // While no worker of the process holds any history.
  void OnHistoryFreed(Seconds now, std::uint64_t size);

  std::uint64_t cap() const { return cap_; }
  bool wants_history_freed() const { return wanted_at_.has_value(); }
  bool exhausted() const { return exhausted_; }
  MemoryWatch& watch() { return *watch_; }

  // For a worker with no history: throws if it has to give up.
  void RequireRoom(Seconds now, std::uint64_t size, Time time);
  std::string DescribeExhaustion(Time time) const;

 private:
  std::uint64_t Measure(Seconds now);

  std::shared_ptr<MemoryWatch> watch_;
  std::uint64_t limit_;
  MemoryWatch::Claim claim_{*watch_, limit_};
  std::uint64_t most_cap_;
  std::uint64_t cap_ = most_cap_;
  Seconds next_look_{};
  // What was resident at the last cut, after the last relief, and when the next was asked for.
  std::uint64_t cut_at_ = 0;
  std::uint64_t freed_at_ = 0;
  std::optional<std::uint64_t> wanted_at_;
  bool rollback_ordered_ = false;
  bool exhausted_ = false;
};

}  // namespace pdesmas::detail
