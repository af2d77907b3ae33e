#pragma once

#include <functional>
#include <map>
#include <optional>

#include "alp/output/sample_clock.h"
#include "alp/output/saved_run.h"

namespace pdesmas::detail {

// Proof that one worker's share of a checkpoint is safe, and the means to know it again.
struct Receipt {
  std::uint64_t checksum = 0;
  PDESMAS_FIELDS(checksum)
};
using Receipts = std::map<WorkerId, Receipt>;

// Stores the blocks that `produce` makes, for a run's nth checkpoint. Any thread of any rank calls
// it.
using ShareStore = std::function<Receipt(std::uint64_t nth, WorkerId worker,
                                         const std::function<void(const TakeBlock&)>& produce)>;

struct Checkpointing {
  // If it is set, there is a checkpoint at the end, and at each multiple of `every`.
  ShareStore store{};
  std::optional<double> every{};
  std::shared_ptr<const SavedRun> resumed{};
  // If it is set, a worker's list of agents that takes more than so many bytes goes to worker 0 in
  // a file whose path starts like this.
  std::string spool{};
  std::size_t spool_above = std::size_t{1} << 16;

  // The next checkpoint after `time`, or else the end.
  Time NextAfter(Time time, Time until) const {
    if (!store || !every) return until;
    const SampleClock clock(until, *every);
    return clock[clock.CountUpTo(time)];
  }
  Time EndOf(Time until) const { return resumed && resumed->milestone.stopped ? start() : until; }
  Time start() const { return resumed ? resumed->milestone.time : Time(0); }
};

}  // namespace pdesmas::detail
