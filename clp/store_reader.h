#pragma once

#include "clp/grouped_reads.h"
#include "clp/partition.h"
#include "clp/throttle.h"

namespace pdesmas::detail {

// Answers the reads of one worker's cycles, always from its own partition. A read of a cell that
// the worker does not hold subscribes to it and throws Abandon, as does a read that the throttle
// delays. A read whose cycle can be rolled back is logged.
class StoreReader {
 public:
  StoreReader(Partition& partition, Throttle& throttle, MechanismCounts& mechanisms,
              TimeAccount& time_account, bool vector_filter);

  Bytes ReadVariable(StoreId store, Reading& reading);
  const std::byte* ReadSite(StoreId store, Item site, Reading& reading) {
    const Shard& shard = partition_[store];
    if (!sequential_) TrackItemRead(store, site, reading);
    if (sequential_ || shard.IsInOrder(reading.key, site.cell))
      return shard.field().Present(site.name);
    return shard.field().Read(reading.key, site);
  }
  const std::byte* ReadEntry(StoreId roster, AgentId id, Reading& reading);

  // A past version of the list lies in `scratch`.
  Bytes ReadArcs(StoreId network, AgentId node, Reading& reading, Arena& scratch);
  // A range read. The result leaves out the reader itself, and lies in `scratch`.
  Matches ReadRegion(StoreId space, const Region& region, Reading& reading, Arena& scratch) {
    const Shard& shard = partition_[space];
    if (!shard.spec.geometry.grid) return ReadBlocks(space, region, reading, scratch);
    if (!sequential_) TrackGridRead(space, region, reading);
    return shard.grid().Read(reading.key, region, scratch);
  }

  // For direct cycles that run in order of place. ReadForGroup is a range read of a continuous
  // space by an agent in `cell`, which also precomputes the reads of the next agents there. Both
  // return null if they have no answer.
  const Matches* ReadForGroup(StoreId space, const Region& region, CellIndex cell, Reading& reading,
                              Arena& scratch);
  [[gnu::always_inline]] const Matches* ReadPrecomputed(StoreId space, const Region& region,
                                                        const Key& key) {
    return grouped_reads_.Take(partition_[space].store.get(), region, key);
  }

  // The throttle's name for an item.
  VariableId VariableOf(StoreId store, Item item) const;

 private:
  void TrackItemRead(StoreId store, Item item, Reading& reading);
  void LimitReads(Shard& shard, std::size_t reads, Reading& reading);
  void TrackRegionRead(StoreId space, const Region& region, Reading& reading);
  void TrackGridRead(StoreId space, const Region& region, Reading& reading);
  [[noreturn]] void Fetch(StoreId store, Region around, Reading& reading);
  [[noreturn]] static void WaitFor(Shard& shard);

  Matches ReadBlocks(StoreId space, const Region& region, Reading& reading, Arena& scratch);
  // Makes the entries of the cover's cells the candidates. Returns whether the reader sees all of
  // those cells in their present state.
  bool Gather(StoreId space, const Region& region, const Lattice::Cover& cover, Reading& reading,
              Arena& scratch);
  bool GatherSingly(StoreId space, const Region& region, CellIndex first, CellIndex count,
                    Reading& reading, Arena& scratch);

  Partition& partition_;
  Throttle& throttle_;
  MechanismCounts& mechanisms_;
  TimeAccount& time_account_;
  bool sequential_ = partition_.sequential();
  VectorFilter filter_;
  Candidates candidates_;
  GroupedReads grouped_reads_;
};

}  // namespace pdesmas::detail
