#pragma once

#include <functional>

#include "clp/holdings.h"
#include "clp/throttle.h"
#include "core/digest.h"
#include "ssv/entry_store.h"
#include "ssv/matches.h"
#include "timewarp/event_sort.h"

namespace pdesmas::detail {

struct ClpOptions {
  std::uint64_t seed = 1;
  RunOrder order = RunOrder::kByKey;
  bool vector_filter = true;
};

// A Communication LP: one worker's shared state. Reads are always local. A read of a cell that the
// worker does not hold subscribes to it and throws Abandon, as does one that the throttle holds.
// The only worker of a run can get nothing late, and keeps no history.
class Clp {
 public:
  using VisitValues =
      std::function<void(const std::byte* first, std::size_t count, std::size_t stride)>;

  Clp(std::span<const StoreSpec> stores, const Placement& placement, const ClpOptions& options,
      History& history, Courier& courier, Throttle& throttle);

  Bytes ReadVariable(StoreId store, Reading& reading);
  const std::byte* ReadSite(StoreId store, Item site, Reading& reading);
  const std::byte* ReadEntry(StoreId roster, AgentId id, Reading& reading, Arena& scratch);
  // Leaves out the reader itself. The array has room for `spare` more.
  Matches ReadRegion(StoreId store, const Region& region, std::size_t spare, Reading& reading,
                     Arena& scratch);

  // A write or anti-write by one of this worker's agents.
  void Submit(const Packet& packet, Bytes image) {
    if (packet.key.lane() == Lane::kCycles || !Defer(packet, image)) Perform(packet, image);
  }
  // Writes an agent's entry as of `key`, before which everything is committed.
  void Install(const Key& key, StoreId store, CellIndex cell, Bytes entry);
  void Receive(const Packet& packet);

  // Deferred writes wait until the worker leaves their instant, so that the cycles of that instant
  // go on reading the present.
  void FlushDeferred();
  const Key& deferred_from() const { return deferred_from_; }

  std::vector<Link>& premature() { return holdings_.premature(); }
  bool Owns(StoreId store, CellIndex cell) const { return holdings_[store].Owns(cell); }
  const EntryStore& entries(StoreId store) const {
    return static_cast<const EntryStore&>(*holdings_[store].store);
  }

  // Visits the values, or public states, that this worker owns, as a read at `key` sees them.
  void VisitOwned(StoreId store, const Key& key, const VisitValues& visit);
  void AddOwnedTo(Digest& digest) const;
  void Collect(const Key& gvt);

 private:
  void FillField(StoreId store, std::uint64_t seed);
  void AdmitItem(StoreId store, Item item, Reading& reading);
  void AdmitRegion(StoreId store, const Region& region, Reading& reading);
  std::span<const Block> ReadRun(const EntryStore& space, CellIndex first, CellIndex count,
                                 const Key& key, Arena& scratch) const;
  [[noreturn]] void Fetch(StoreId store, Region around, Reading& reading);

  bool Defer(const Packet& packet, Bytes image);
  void FlushInKeyOrder();
  // Where cycles run in order of place, their reads and writes sweep a space's cells roughly in
  // order. This keeps a few rows ahead of them, a cell at a time.
  void SweepAhead(Holdings::Shard& shard, CellIndex cell) {
    if (order_ != RunOrder::kByPlace || shard.spec.type != StoreType::kSpace) return;
    const CellIndex ahead = std::min(cell + 3 * shard.lattice.row_length(), shard.lattice.size());
    if (shard.swept < ahead)
      static_cast<const EntryStore&>(*shard.store).PrefetchBlock<9>(shard.swept++);
  }
  void RestartSweeps();
  void Perform(const Packet& packet, Bytes image) {
    if (alone_) {
      holdings_[StoreId{packet.channel}].store->Overwrite({packet.cell, packet.target}, image);
    } else {
      if (throttle_.watching()) ReportWrite(packet);
      holdings_.Route(packet, image);
    }
  }
  VariableId VariableOf(StoreId store, Item item) const;
  void ReportWrite(const Packet& packet);

  std::size_t store_count_;
  const Placement& placement_;
  Throttle& throttle_;
  WorkerId self_;
  bool alone_;
  RunOrder order_;
  RangeFilter continuous_filter_;
  Holdings holdings_;

  Buffer deferred_;
  Key deferred_from_ = Key::Last();
  std::vector<std::span<const Block>> runs_;
};

}  // namespace pdesmas::detail
