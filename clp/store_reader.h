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
  // Whatever these have to copy or list lies in `scratch`.
  Match ReadEntry(StoreId roster, AgentId id, Reading& reading, Arena& scratch);
  // `edits` are the reader's own writes to the agent's list.
  Arcs ReadArcs(StoreId network, AgentId node, bool incoming, std::span<const Bytes> edits,
                Reading& reading, Arena& scratch);
  // The state of one arc, or null. It counts as a read of the whole list.
  const std::byte* ReadArc(StoreId network, AgentId node, ArcEnd end, Reading& reading);
  // A range read. The result leaves out the reader itself.
  Matches ReadRegion(StoreId space, const Region& region, Reading& reading, Arena& scratch);

  // For direct cycles that run in order of place: a range read of a continuous space by an agent in
  // `cell`, together with those of the next agents there. Returns false if it has no answer.
  bool ReadInGroup(StoreId space, const Region& region, CellIndex cell, Reading& reading,
                   Matches& answer) {
    const Store* const store = partition_[space].store.get();
    return grouped_reads_.Take(store, region, reading.key, answer) ||
           (StartGroup(space, region, cell, reading) &&
            grouped_reads_.Take(store, region, reading.key, answer));
  }

  // The throttle's name for an item.
  VariableId VariableOf(StoreId store, Item item) const;

 private:
  void TrackItemRead(StoreId store, Item item, Reading& reading);
  void LimitReads(Shard& shard, std::size_t reads, Reading& reading);
  void TrackRegionRead(StoreId space, const Region& region, Reading& reading);
  [[noreturn]] void Fetch(StoreId store, Region around, Reading& reading);
  [[noreturn]] static void WaitFor(Shard& shard);

  // Fetches the cover's cells, unless the worker holds them. Returns whether the reader sees them
  // all in their present state.
  bool Hold(StoreId space, const Region& region, const Lattice::Cover& cover, Reading& reading);
  Matches Filter(const Shard& space, const Region& region, const Lattice::Cover& cover,
                 AgentId reader, Arena& scratch);
  bool StartGroup(StoreId space, const Region& region, CellIndex cell, Reading& reading);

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
