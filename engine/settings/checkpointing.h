#pragma once

#include <functional>
#include <map>
#include <optional>

#include "alp/output/sample_clock.h"
#include "alp/output/saved_run.h"

namespace pdesmas::detail {

// Confirms that one worker's share of a checkpoint is stored. The checksum identifies the share
// when it is read back.
struct Receipt {
  std::uint64_t checksum = 0;
  // Unless it is empty, the share could not be written.
  std::string error{};
  PDESMAS_FIELDS(checksum, error)
};
using Receipts = std::map<WorkerId, Receipt>;

// Stores the blocks that `produce` makes, as one worker's share of a run's nth checkpoint. It may
// be called from any thread of any rank.
using ShareStore = std::function<Receipt(std::uint64_t nth, WorkerId worker,
                                         const std::function<void(const TakeBlock&)>& produce)>;

struct Checkpointing {
  // If `store` is set, there is a checkpoint at the end, and at each multiple of `every`.
  ShareStore store{};
  std::optional<double> every{};
  std::shared_ptr<const SavedRun> resumed{};
  // If `spool` is set, a worker's list of agents that takes more than `spool_above` bytes goes to
  // worker 0 in a file whose path starts with `spool`.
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
