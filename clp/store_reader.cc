#include "clp/store_reader.h"

#include <algorithm>

namespace pdesmas::detail {

namespace {

// How many cells on either side a miss fetches. A roster's or network's cells are read in no order,
// and a miss costs as much as fetching dozens. So the more of a roster a worker has missed, the
// more it takes. Snapshots that wait in queues take memory, so while many do it takes none.
double CellsToFetch(const Shard& shard) {
  constexpr std::uint64_t kMost = 16;
  constexpr std::uint64_t kIfAllWereMissed = 512;
  constexpr std::uint64_t kMostInFlight = 4096;
  if (shard.requested - shard.fetched > kMostInFlight) return 0;
  if (shard.spec.type != StoreType::kRoster && !shard.spec.by_id()) return 1;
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
  const double cells = CellsToFetch(shard);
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
  if (!sequential_) TrackItemRead(store, {0, 0}, reading);
  ++partition_[store].uses;
  return partition_[store].variable().Read(reading.key);
}

const std::byte* StoreReader::ReadEntry(StoreId roster, AgentId id, Reading& reading) {
  const Shard& shard = partition_[roster];
  const Item item{shard.roster().CellOf(id), Raw(id)};
  if (!sequential_) TrackItemRead(roster, item, reading);
  return shard.roster().Read(reading.key, item);
}

Bytes StoreReader::ReadArcs(StoreId network, AgentId node, Reading& reading, Arena& scratch) {
  const LinkStore& links = partition_[network].links();
  if (sequential_) return links.Present(node);
  TrackItemRead(network, {links.CellOf(node), Raw(node)}, reading);
  const Bytes arcs = links.Read(reading.key, node, scratch);
  if (arcs.data() != links.Present(node).data()) mechanisms_.Count(Mechanism::kPastLinks);
  return arcs;
}

void StoreReader::TrackGridRead(StoreId space, const Region& region, Reading& reading) {
  const Shard& shard = partition_[space];
  shard.lattice.ForEachCell(shard.lattice.CoverOf(region), [&](CellIndex cell) {
    if (!shard.NoteRead(cell)) Fetch(space, region, reading);
  });
  TrackRegionRead(space, region, reading);
}

// Past versions of cells are rebuilt in `scratch`.
[[gnu::noinline]] bool StoreReader::GatherSingly(StoreId space, const Region& region,
                                                 CellIndex first, CellIndex count, Reading& reading,
                                                 Arena& scratch) {
  const Shard& shard = partition_[space];
  const BlockStore& blocks = shard.blocks();
  bool all_present = true;
  for (CellIndex cell = first; cell < first + count; ++cell) {
    bool present = sequential_ || shard.IsInOrder(reading.key, cell);
    if (!present) {
      if (!shard.NoteRead(cell)) Fetch(space, region, reading);
      present = blocks.IsPresent(reading.key, cell);
    }
    blocks.Gather(present ? blocks.Present(cell) : blocks.Read(reading.key, cell, scratch),
                  candidates_);
    all_present &= present;
  }
  return all_present;
}

[[gnu::always_inline]] inline bool StoreReader::Gather(StoreId space, const Region& region,
                                                       const Lattice::Cover& cover,
                                                       Reading& reading, Arena& scratch) {
  const Shard& shard = partition_[space];
  const BlockStore& blocks = shard.blocks();
  candidates_.Reset(blocks.layout().size());
  bool present = true;
  shard.lattice.ForEachRun(
      cover, [&](CellIndex first, CellIndex count) __attribute__((always_inline)) {
        // A packed cell is this worker's, and has not been written since a committed time.
        if (!blocks.GatherContiguous({&blocks.Present(first), count}, candidates_))
          present &= GatherSingly(space, region, first, count, reading, scratch);
      });
  return present;
}

Matches StoreReader::ReadBlocks(StoreId space, const Region& region, Reading& reading,
                                Arena& scratch) {
  mechanisms_.Count(Mechanism::kVectorFilter);
  const Lattice& lattice = partition_[space].lattice;
  const Lattice::Cover cover = lattice.CoverOf(region);
  Gather(space, region, cover, reading, scratch);
  if (!sequential_) TrackRegionRead(space, region, reading);
  const std::size_t most = (candidates_.chunks().size() + 1) * kChunkSize;
  auto** found = reinterpret_cast<const std::byte**>(scratch.Reserve(most * sizeof(void*)));
  Probe probe{region.centre.data(), reading.key.agent, found};
  filter_({lattice.geometry(), region, cover.wraps}, candidates_, {&probe, 1});
  const auto count = static_cast<std::size_t>(probe.next - found);
  return {RoomForEntries(count, scratch), count, cover.wraps ? &lattice.geometry() : nullptr};
}

const Matches* StoreReader::ReadForGroup(StoreId space, const Region& region, CellIndex cell,
                                         Reading& reading, Arena& scratch) {
  const Lattice& lattice = partition_[space].lattice;
  BlockStore& blocks = partition_[space].blocks();
  Region box{.shape = Region::Shape::kBox};
  if (!grouped_reads_.Pays(reading.key) ||
      !grouped_reads_.Choose(blocks, blocks.Present(cell), region, reading.key.agent, box))
    return nullptr;
  const Lattice::Cover cover = lattice.CoverOf(box);
  if (!Gather(space, box, cover, reading, scratch)) return nullptr;
  mechanisms_.Count(Mechanism::kGroupedRead);
  blocks.PrefetchAfter(cell + lattice.bands(0));
  grouped_reads_.Precompute(blocks, candidates_, filter_,
                            {lattice.geometry(), region, cover.wraps});
  return ReadPrecomputed(space, region, reading.key);
}

}  // namespace pdesmas::detail
