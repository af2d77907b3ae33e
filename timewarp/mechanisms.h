#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/fields.h"
#include "core/ids.h"

namespace pdesmas::detail {

// The kernel's short cuts, and its ways of restoring a state. None of them shows in a result, so a
// test can tell that it has exercised one only from its count.
enum class Mechanism : std::uint8_t {
  // Writes.
  kForwardedFinalWrite,  // a direct cycle wrote to a cell that another worker subscribes to
  kFinalDeferredWrites,  // an instant's deferred writes were applied when they were already final
  kRepack,               // a deferred space's cells were rebuilt end to end
  kAlterById,            // an agent with no position was altered with no look at its record
  kSiteSums,             // what the cycles of an instant had added to a field's sites was applied
  kSiteSumsSent,         // a worker sent its part of such sums to their owner
  kLateSiteSums,         // they were applied when later cycles had run
  // Rules and measures.
  kRule,       // a rule ran for a worker's sites
  kHalo,       // a worker sent the cells that another's sites have in their neighbourhood
  kRefresh,    // a rule changed a cell that another worker subscribes to
  kTotals,     // a worker got new totals for its cycles to read
  kFinerBins,  // a quantile needed a further round
  // The forms of indexes.
  kHub,              // an agent's arcs got a tree
  kHole,             // an entry left a hole in a crowded cell
  kListsForSquares,  // a sparse grid had a list for each square of sites
  kLapse,            // a grid's lists were built anew, after a stage that did not keep them up
  kChainIndex,       // a long chain of undo records got an index
  // Range reads.
  kVectorFilter,      // cells were gathered for the vector filter
  kIndexOnFirstRead,  // a space was indexed only when it was first read
  kGridInLine,        // a grid was read with no call into the engine
  kPastRange,         // a read rebuilt a range as it was before later writes
  kGroupedRead,       // the answer had been computed together with those of neighbours
  // Reads of sites, variables and rosters.
  kLinksInLine,  // links were read with no call into the engine
  kMergedRead,   // a read went into a record that its cycle had made already
  kWideFetch,    // a miss in a roster fetched more than the adjacent cells
  kPastLinks,    // a read rebuilt an agent's links as they were before later writes
  // Placement.
  kAffinityMigration,  // an agent with no position moved to the owner of a cell that it writes
  // Cycles.
  kTypedLoop,               // tickets ran in their kind's own loop
  kTiledStage,              // a stage ran tile by tile
  kSquaresOfSites,          // the squares that decide a cycle's tile held whole sites
  kStageByPlace,            // a stage of cycles that commute ran in the order of their cells
  kPutOff,                  // cycles near another worker's were left to Time Warp
  kDirectAttemptAbandoned,  // a direct cycle had to wait for a cell, and was undone
  kPrefetch,                // the data of coming cycles was prefetched
  kSafeCycle,               // a cycle at GVT left no history
  kEffectKept,              // lazy cancellation kept an effect that a replay had repeated
  kReplayAwaitsGvt,         // a replay that reads much waited until it was safe
  kEventForwarding,         // a conservative worker ran an event ahead of its window
  kSnapshotInStage,         // a cell arrived while a stage was running
  kDeadEventsDropped,       // the pending events of dead agents were dropped before they were due
  kKeyOrder,                // a worker waited for its turn in key order
  kAnnouncementSent,        // a worker told another of a writer's next cycle
  kReplayAnnounced,         // or of the replay with which it would go on after a rollback
  kAnnouncedCycleAwaited,   // a read waited for such a cycle
  // Threads that share one world.
  kDividedByPlace,      // a stage of cycles that commute was divided among them
  kDividedIntoStripes,  // and one whose kinds have a reach
  kSecondWave,          // the cycles near the stripes' edges were divided again
  kBatch,               // cycles ran ahead of their turn
  kPrematureInBatch,    // one ran again, as an earlier one had changed what it read
  kOutdatedInBatch,     // or had changed its own agent, or as it had thrown
  kCausedInBatch,       // an event that a batch had caused ran inside it
  kBatchCutShort,       // something that is no cycle came before the rest of a batch
  kSandboxed,           // a cycle crashed or overran ahead of its turn
  kSharedFlush,         // the threads shared out the entries of a deferred space
  // Saving and restoring a private state.
  kSnapshotsFreed,  // because memory was short
  kRestoreFromCopy,
  kCoastForward,  // from a snapshot, through at least one cycle
  kUnwindUndoLog,
  kReverseCycles,
  kCount,
};

// How often each has been used, on one worker or several.
class MechanismCounts {
 public:
  void Count(Mechanism mechanism) { ++counts_[Raw(mechanism)]; }
  std::uint64_t operator[](Mechanism mechanism) const { return counts_[Raw(mechanism)]; }
  void Merge(const MechanismCounts& other) {
    for (std::size_t i = 0; i < counts_.size(); ++i) counts_[i] += other.counts_[i];
  }

  PDESMAS_FIELDS(counts_)

 private:
  std::array<std::uint64_t, Raw(Mechanism::kCount)> counts_{};
};

}  // namespace pdesmas::detail
