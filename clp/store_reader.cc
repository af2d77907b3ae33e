#include "clp/store_reader.h"

#include <algorithm>

namespace pdesmas::detail {

namespace {

// How many cells on either side a miss fetches. A roster's or network's cells are read in no order,
// and a miss costs as much as fetching dozens. So the more of a roster a worker has missed, the
// more it takes. Snapshots that wait in queues take memory, so while many do it takes none.
// Each miss makes a cycle start again, so for one that keeps missing the number doubles.
double CellsToFetch(const Shard& shard, const Key& reader) {
  constexpr std::uint64_t kMost = 16;
  constexpr std::uint64_t kIfAllWereMissed = 512;
  constexpr std::uint64_t kMostInFlight = 4096;
  constexpr int kUsualMisses = 16;
  if (shard.awaited > kMostInFlight) return 0;
  if (!shard.spec.by_id()) return 1;
  if (shard.repeated_misses > kUsualMisses && reader == shard.missed_by)
    return std::min<double>(std::ldexp(kMost, shard.repeated_misses - kUsualMisses),
                            shard.lattice.size());
  return static_cast<double>(
      std::min(1 + kIfAllWereMissed * shard.misses / shard.lattice.size(), kMost));
}

}  // namespace

StoreReader::StoreReader(Partition& partition, Throttle& throttle, MechanismCounts& mechanisms,
                         TimeAccount& time_account, bool vector_filter)
    : partition_(partition),
      throttle_(throttle),
      mechanisms_(mechanisms),
      time_account_(time_account),
      filter_(vector_filter ? FastestFilter() : PortableFilter()) {}

VariableId StoreReader::VariableOf(StoreId store, Item item) const {
  const bool by_site = partition_[store].spec.type == StoreType::kField;
  return Throttle::NameOf(store, by_site ? item.name : item.cell);
}

[[gnu::noinline]] void StoreReader::WaitFor(Shard& shard) {
  ++shard.contention.waits;
  throw Abandon();
}

// Subscribes to the cells of a region, and abandons the attempt until their snapshots arrive. It
// takes the neighbouring cells too, since other agents will soon read nearby.
[[gnu::noinline]] void StoreReader::Fetch(StoreId store, Region around, Reading& reading) {
  Shard& shard = partition_[store];
  const Lattice& lattice = shard.lattice;
  if (reading.key < shard.missed_by || shard.missed_by < partition_.gvt()) {
    shard.missed_by = reading.key;
    shard.repeated_misses = 0;
  }
  shard.repeated_misses += reading.key == shard.missed_by ? 1 : 0;
  const double cells = CellsToFetch(shard, reading.key);
  if (cells > 1) mechanisms_.Count(Mechanism::kWideFetch);
  ++shard.misses;
  for (std::size_t axis = 0; axis < around.reach.size(); ++axis) {
    around.reach[axis] = std::max(around.reach[axis], cells * lattice.side(axis));
  }
  lattice.ForEachCell(lattice.CoverOf(around),
                      [&](CellIndex cell) { partition_.Subscribe(store, cell); });
  reading.wait = Reading::Wait::kForSnapshot;
  if (reading.alarm != nullptr) *reading.alarm = true;
  WaitFor(shard);
}

// A cycle that reads so much would be rolled back by nearly every write of a worker that lags, and
// its replays would keep its own worker from answering that one.
[[gnu::noinline]] void StoreReader::LimitReads(Shard& shard, std::size_t reads, Reading& reading) {
  if (reads <= *reading.reads_left) {
    *reading.reads_left -= reads;
    return;
  }
  mechanisms_.Count(Mechanism::kReplayAwaitsGvt);
  reading.wait = Reading::Wait::kForGvt;
  WaitFor(shard);
}

void StoreReader::TrackItemRead(StoreId store, Item item, Reading& reading) {
  Shard& shard = partition_[store];
  if (!shard.NoteRead(item.cell)) Fetch(store, {shard.lattice.SitesOf(item.cell)[0]}, reading);
  if (reading.reads_left) LimitReads(shard, 1, reading);
  if (throttle_.watching() && !shard.IsPrivate(item.cell) &&
      throttle_.Holds(reading, VariableOf(store, item)))
    WaitFor(shard);
  if (reading.cycle == Link::kNone) return;
  const TimeAccount::KeepingHistory keeping(time_account_);
  if (shard.reads.Add(reading, item)) mechanisms_.Count(Mechanism::kMergedRead);
}

[[gnu::noinline]] void StoreReader::TrackRegionRead(StoreId space, const Region& region,
                                                    Reading& reading) {
  Shard& shard = partition_[space];
  if (reading.reads_left) {
    const Lattice::Cover cover = shard.lattice.CoverOf(region);
    LimitReads(shard, std::size_t{cover.xs.count} * cover.ys.count * cover.zs.count, reading);
  }
  if (throttle_.watching()) {
    bool held = false;
    shard.lattice.ForEachCell(shard.lattice.CoverOf(region), [&](CellIndex cell) {
      held |= !shard.IsPrivate(cell) && throttle_.Holds(reading, Throttle::NameOf(space, cell));
    });
    if (held) WaitFor(shard);
  }
  if (reading.cycle == Link::kNone) return;
  const TimeAccount::KeepingHistory keeping(time_account_);
  shard.reads.Add(reading, region);
}

Bytes StoreReader::ReadVariable(StoreId store, Reading& reading) {
  if (!sequential_) {
    TrackItemRead(store, {0, 0}, reading);
    ++partition_[store].uses;
  }
  return partition_[store].variable().Read(reading.key);
}

Match StoreReader::ReadEntry(StoreId roster, AgentId id, Reading& reading, Arena& scratch) {
  const RosterStore& store = partition_[roster].roster();
  const Item item{store.cells().Of(id), Raw(id)};
  if (!sequential_) TrackItemRead(roster, item, reading);
  return store.Read(reading.key, item, scratch);
}

Arcs StoreReader::ReadArcs(StoreId network, AgentId node, bool incoming,
                           std::span<const Bytes> edits, Reading& reading, Arena& scratch) {
  const LinkStore& links = partition_[network].links();
  if (!sequential_) TrackItemRead(network, {links.CellOf(node), Raw(node)}, reading);
  std::vector<Bytes> images;
  links.AddUndos(reading.key, node, images);
  if (!images.empty()) mechanisms_.Count(Mechanism::kPastLinks);
  images.insert(images.end(), edits.begin(), edits.end());
  return images.empty() ? links.Present(node, incoming)
                        : links.Edited(node, incoming, std::move(images), scratch);
}

const std::byte* StoreReader::ReadArc(StoreId network, AgentId node, ArcEnd end, Reading& reading) {
  const LinkStore& links = partition_[network].links();
  if (!sequential_) TrackItemRead(network, {links.CellOf(node), Raw(node)}, reading);
  return links.Find(reading.key, node, end);
}

bool StoreReader::Hold(StoreId space, const Region& region, const Lattice::Cover& cover,
                       Reading& reading) {
  if (sequential_) return true;
  const Shard& shard = partition_[space];
  const bool private_cells_are_present = shard.latest_private_write < reading.key;
  bool present = true;
  shard.lattice.ForEachCell(cover, [&](CellIndex cell) {
    if (private_cells_are_present && shard.IsPrivate(cell)) return;
    if (!shard.NoteRead(cell)) Fetch(space, region, reading);
    present &= shard.undoable().IsPresent(reading.key, cell);
  });
  return present;
}

Matches StoreReader::Filter(const Shard& space, const Region& region, const Lattice::Cover& cover,
                            AgentId reader, Arena& scratch) {
  mechanisms_.Count(Mechanism::kVectorFilter);
  candidates_.Gather(space.cells(), space.lattice, cover, space.spec.deferred);
  const Entries& entries = space.cells().entries();
  auto* const found = reinterpret_cast<Slot*>(scratch.Reserve(candidates_.room() * sizeof(Slot)));
  Probe probe{{region.centre[0], region.centre[1], region.centre[2]}, reader, found};
  filter_({entries, space.spec.geometry, region, cover.wraps}, candidates_, {&probe, 1});
  const auto count = static_cast<std::size_t>(probe.next - found);
  return {&entries, scratch.Allocate<Slot>(count), count,
          cover.wraps ? &space.spec.geometry : nullptr};
}

Matches StoreReader::ReadRegion(StoreId space, const Region& region, Reading& reading,
                                Arena& scratch) {
  const Shard& shard = partition_[space];
  const Lattice::Cover cover = shard.lattice.CoverOf(region);
  const bool present = Hold(space, region, cover, reading);
  if (!sequential_) TrackRegionRead(space, region, reading);
  const Matches found = shard.spec.geometry.grid
                            ? shard.grid().Read(region, reading.key.agent, scratch)
                            : Filter(shard, region, cover, reading.key.agent, scratch);
  if (present) return found;
  mechanisms_.Count(Mechanism::kPastRange);
  return shard.space().AsOf(reading.key, region, cover, found, scratch);
}

bool StoreReader::StartGroup(StoreId space, const Region& region, CellIndex cell,
                             Reading& reading) {
  const Shard& shard = partition_[space];
  const CellStore& store = shard.cells();
  Region box{.shape = Region::Shape::kBox};
  if (!region.has_reach() || !grouped_reads_.Pays(reading.key) ||
      !grouped_reads_.Choose(store, cell, region, reading.key.agent, box))
    return false;
  const Lattice::Cover cover = shard.lattice.CoverOf(box);
  if (!Hold(space, box, cover, reading)) return false;
  mechanisms_.Count(Mechanism::kGroupedRead);
  candidates_.Gather(store, shard.lattice, cover, shard.spec.deferred);
  grouped_reads_.Precompute(store, candidates_, filter_,
                            {store.entries(), shard.spec.geometry, region, cover.wraps});
  return true;
}

}  // namespace pdesmas::detail
