#pragma once

#include <functional>

#include "clp/grouped_reads.h"
#include "clp/partition.h"
#include "clp/range_cache.h"
#include "clp/throttle.h"
#include "core/serial/digest.h"
#include "ssv/entries/entry_store.h"
#include "ssv/entries/matches.h"
#include "ssv/field_store.h"
#include "timewarp/event_sort.h"

namespace pdesmas::detail {

struct ClpOptions {
  std::uint64_t seed = 1;
  RunOrder order = RunOrder::kByKey;
  bool vector_filter = true;
  Thresholds thresholds{};
  // False if the fields will get their values from a checkpoint.
  bool fills_fields = true;
};

// A Communication LP: one worker's part of the shared state. Reads are always local. A read of a
// cell that the worker does not hold subscribes to it and throws Abandon. A read that the throttle
// delays also throws Abandon. A sequential run has no stragglers, so its CLP keeps no history.
class Clp {
 public:
  using VisitValues =
      std::function<void(const std::byte* first, std::size_t count, std::size_t stride)>;

  Clp(std::span<const StoreSpec> stores, const Placement& placement, const ClpOptions& options,
      History& history, Messenger& messenger, Throttle& throttle, MechanismCounts& mechanisms,
      TimeAccount& time_account, Partition::Rebuild rebuild);

  Bytes ReadVariable(StoreId store, Reading& reading);
  const std::byte* ReadSite(StoreId store, Item site, Reading& reading) {
    if (!sequential_) TrackItemRead(store, site, reading);
    if (sequential_ || partition_[store].IsInOrder(reading.key, site.cell))
      return field(store).Present(site.name);
    return field(store).Read(reading.key, site);
  }
  const std::byte* ReadEntry(StoreId roster, AgentId id, Reading& reading, Arena& scratch);
  // A range read. The result leaves out the reader itself, and its array has room for `spare` more.
  [[gnu::always_inline]] Matches ReadRegion(StoreId store, const Region& region, std::size_t spare,
                                            Reading& reading, Arena& scratch) {
    Partition::Shard& shard = partition_[store];
    partition_.PrepareToRead(shard, reading.key);
    if (range_cache_.Serves(shard.store.get(), region, reading.key)) {
      mechanisms_.Count(Mechanism::kRangeCache);
    } else {
      if (vector_filter_.one == nullptr || shard.spec.geometry.grid)
        return ReadRegionPlainly(store, region, spare, reading, scratch);
      Gather(store, region, reading, scratch);
    }
    if (MustTrackRead(reading)) TrackRegionRead(store, region, reading);
    const FilterQuery query{shard.spec.geometry, region, range_cache_.wraps, reading.key.agent};
    return Filtered(query, range_cache_.candidates.chunks().size() * kChunkSize, spare, scratch,
                    [&](const std::byte** found) {
                      Probe probe{region.centre.data(), query.skip, found};
                      vector_filter_.one(query, range_cache_.candidates, &probe);
                      return static_cast<std::size_t>(probe.next - found);
                    });
  }
  // The result of a range read, if an earlier ReadForGroup has precomputed it. Otherwise null.
  [[gnu::always_inline]] const Matches* ReadPrecomputed(StoreId store, const Region& region,
                                                        Reading& reading) {
    const Matches* matches =
        grouped_reads_.Take(partition_[store].store.get(), region, reading.key);
    if (matches == nullptr) return nullptr;
    mechanisms_.Count(Mechanism::kGroupedRead);
    if (MustTrackRead(reading)) TrackRegionRead(store, region, reading);
    return matches;
  }
  // A range read by an agent in `cell`, which also precomputes the reads of the agents that will
  // run next in that cell. Returns null if it cannot, or if that would not pay.
  const Matches* ReadForGroup(StoreId store, const Region& region, CellIndex cell, Reading& reading,
                              Arena& scratch);

  // Takes a write or anti-write by one of this worker's agents.
  [[gnu::always_inline]] void Submit(const Packet& packet, Bytes image) {
    if (packet.key.lane() != Lane::kCycles && Defers(packet.key, packet.type)) {
      AppendPacket(deferred_, packet, image);
    } else if (sequential_) {
      partition_[packet.store()].store->Overwrite(packet.item(), image);
    } else {
      partition_.Route(packet.Copy(), image);
    }
  }
  // Offers to the backlog a change in an agent's own entry in an immediate space, by a cycle that
  // is not a replay. Returns the part of the move that must still go through Submit.
  [[gnu::always_inline]] Move Postpone(const Key& key, StoreId store, Move move, Bytes entry) {
    return partition_.Postpone(key, store, move, entry);
  }
  // A cheaper Submit for an agent's first write of an instant to a deferred, continuous space that
  // it is already in, by a cycle that can never be undone. Returns false if the write must go
  // through Submit after all.
  [[gnu::always_inline]] bool SubmitRewrite(const Key& key, StoreId space, CellIndex from,
                                            CellIndex to, Bytes entry) {
    if (!Defers(key, PacketType::kWrite)) return false;
    partition_[space].rewrites.Add(from, to, entry);
    return true;
  }
  // Writes an agent's entry as of `key`, before which everything is committed.
  void Install(const Key& key, StoreId store, CellIndex cell, Bytes entry);
  void Receive(const Packet& packet);

  // Applies the deferred writes. They wait until the worker leaves their instant, so that the
  // cycles of that instant go on reading the present. `final` means that no worker has a cycle that
  // could miss one of them, see one too early or cancel one.
  void FlushDeferred(bool final);
  const Key& deferred_from() const { return deferred_from_; }

  // As Partition::Expire.
  std::size_t ExpireSubscriptions(StoreId store) {
    range_cache_.space = nullptr;  // or the reads that it serves would not count as uses
    return partition_.Expire(store);
  }
  Partition& partition() { return partition_; }

  std::vector<PrematureRead>& premature() { return partition_.premature(); }
  // By store.
  std::vector<Contention> contention() const;
  WorkerId Owner(StoreId store, CellIndex cell) const { return partition_.Owner(store, cell); }
  bool Owns(StoreId store, CellIndex cell) const { return partition_[store].Owns(cell); }
  const FieldStore& field(StoreId store) const {
    return static_cast<const FieldStore&>(*partition_[store].store);
  }
  const EntryStore& entries(StoreId store) const {
    return static_cast<const EntryStore&>(*partition_[store].store);
  }

  // Visits the values, or public states, that this worker owns, as a read at `key` sees them.
  void VisitOwned(StoreId store, const Key& key, const VisitValues& visit);
  // Like VisitOwned, for a space's whole entries.
  void VisitOwnedEntries(StoreId space, const Key& key,
                         const std::function<void(Bytes entry)>& visit);
  // One site of a field, as a read at `key` sees it. Null if another worker owns it.
  const std::byte* OwnedSite(StoreId store, const Key& key, const Coordinates& site) const;
  // Like VisitOwned, for a field's rows of sites. Each row comes with the index of its first site.
  void VisitOwnedRows(StoreId store, const Key& key,
                      const std::function<void(std::uint64_t first, Bytes values)>& visit) const;
  void AddOwnedTo(Digest& digest) const;
  // Before the run starts, these set a variable or some sites, where this worker owns them.
  void RestoreVariable(StoreId store, Bytes value);
  void RestoreRow(StoreId store, std::uint64_t first, Bytes values);
  // Fossil collection.
  void Collect(const Key& gvt);

 private:
  void FillField(StoreId store, std::uint64_t seed);
  void VisitField(StoreId store, const Key& key, const VisitValues& visit) const;
  void PrepareToSample(Partition::Shard& space, const Key& key);
  void VisitEntries(StoreId store, const Key& key, const VisitValues& visit);
  // To admit a read is to let the throttle delay it, and to log it if its cycle can be rolled back.
  bool MustTrackRead(const Reading& reading) const {
    return !sequential_ && (throttle_.watching() || reading.cycle != Link::kNone);
  }
  void TrackItemRead(StoreId store, Item item, Reading& reading);
  void TrackRegionRead(StoreId store, const Region& region, Reading& reading);

  // Puts the entries of the cover's cells in the range cache. Returns whether the reader sees all
  // of those cells in their present state.
  bool GatherCover(StoreId store, const Region& region, const Lattice::Cover& cover,
                   Reading& reading, Arena& scratch);
  bool GatherRun(StoreId store, const Region& region, CellIndex first, CellIndex count,
                 Reading& reading, Arena& scratch);
  void Gather(StoreId store, const Region& region, Reading& reading, Arena& scratch);
  Matches ReadRegionPlainly(StoreId store, const Region& region, std::size_t spare,
                            Reading& reading, Arena& scratch);
  template <class Filter>
  [[gnu::always_inline]] static Matches Filtered(const FilterQuery& query, std::size_t most,
                                                 std::size_t spare, Arena& scratch, Filter filter) {
    auto** found = reinterpret_cast<const std::byte**>(
        scratch.Reserve(Padded((most + spare + kChunkSize) * sizeof(void*))));
    const std::size_t count = filter(found);
    scratch.Allocate(Padded((count + spare) * sizeof(void*)));
    return {found, count, query.wraps ? &query.geometry : nullptr};
  }
  std::span<const Block> ReadRun(StoreId store, const Region& region, CellIndex first,
                                 CellIndex count, Reading& reading, Arena& scratch);
  [[noreturn]] void Fetch(StoreId store, Region around, Reading& reading);
  [[noreturn]] static void WaitFor(Partition::Shard& shard);

  // Only one instant's writes wait at a time; a replay's, from an earlier instant, are due at once.
  [[gnu::always_inline]] bool Defers(const Key& key, PacketType type) {
    if (deferred_from_.time == Time::Never() && type == PacketType::kWrite)
      deferred_from_ = key.InstantStart().InLane(Lane::kDeferredWrites);
    const bool defers = key.SameInstant(deferred_from_);
    deferred_cancellation_ |= defers && type != PacketType::kWrite;
    return defers;
  }
  // Where cycles run in order of place, reads and writes sweep a space's cells in order. This
  // prefetches a few cells ahead of them.
  static void SweepTo(Partition::Shard& shard, CellIndex cell) {
    constexpr CellIndex kLead = 8;
    const CellIndex ahead = std::min(cell + kLead, shard.lattice.size());
    if (ahead - shard.swept > kLead) shard.swept = ahead - 1;
    while (shard.swept < ahead)
      static_cast<const EntryStore&>(*shard.store).PrefetchWhole(shard.swept++);
  }
  void FlushRewrites(StoreId store, bool final);
  bool TakesFinalWrite(const Partition::Shard& shard, CellIndex cell) const {
    return sequential_ ||
           (shard.IsPrivate(cell) &&
            static_cast<const EntryStore&>(*shard.store).IsPresent(deferred_from_, cell));
  }
  void OverwriteInKeyOrder(std::vector<const Packet*>& writes);
  VariableId VariableOf(StoreId store, Item item) const;

  std::size_t store_count_;
  const Placement& placement_;
  Throttle& throttle_;
  MechanismCounts& mechanisms_;
  TimeAccount& time_account_;
  WorkerId self_;
  bool sequential_;
  RunOrder order_;
  double repack_from_entries_per_cell_;
  VectorFilter vector_filter_;
  Partition partition_;

  Buffer deferred_ = Buffer::Dense();
  Key deferred_from_ = Key::Last();
  bool deferred_cancellation_ = false;
  std::vector<std::span<const Block>> runs_;

  RangeCache range_cache_;
  GroupedReads grouped_reads_;
  Arena sample_scratch_;
};

}  // namespace pdesmas::detail
