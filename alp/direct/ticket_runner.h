#pragma once

#include "alp/direct/direct_cycle.h"

namespace pdesmas::detail {

// Feeds a direct cycle the tickets of a stage, in the order that they have.
class TicketRunner {
 public:
  TicketRunner(WorkerState& worker, const Cycle::Parts& parts, DirectCycle& cycle, Stage& stage)
      : worker_(worker), cycle_(cycle), stage_(stage), prefetcher_(worker, parts) {}

  // Starts at the first ticket. Those from `end` on may not run.
  void Begin(std::size_t end, CycleOrder order);
  std::size_t next() const { return next_; }
  std::size_t left() const { return end_ - next_; }

  // Runs at least one ticket, and up to `most`, unless it stops at a cycle that must wait. Returns
  // whether it has.
  bool RunSome(std::size_t most);
  void Skip(std::size_t count) { next_ += count; }
  void StopHere() { end_ = next_; }
  void Reset() {
    next_ = end_ = due_end_ = 0;
    cycle_.SetByPlace(false);
  }

 private:
  static constexpr std::size_t kMostDue = 256;

  void FindNextDue();

  WorkerState& worker_;
  DirectCycle& cycle_;
  Stage& stage_;
  Prefetcher prefetcher_;
  std::size_t next_ = 0;
  std::size_t end_ = 0;
  // The tickets between these two indexes, with their records.
  std::size_t due_from_ = 0;
  std::size_t due_end_ = 0;
  std::array<Due, kMostDue + 2 * Surroundings::kRecordLead> due_;
};

}  // namespace pdesmas::detail
