// A CLP's read path.
#include "clp/clp.h"
#include "ssv/field_store.h"
#include "ssv/variable_store.h"

namespace pdesmas::detail {

namespace {

// How many cells on either side a miss fetches. A roster's cells are read in no order, and a miss
// costs as much as fetching dozens. So the more of a roster a worker has missed, the more it takes.
double CellsToFetch(const Partition::Shard& shard) {
  constexpr std::uint64_t kMost = 16;
  constexpr std::uint64_t kIfAllWereMissed = 512;
  if (shard.spec.type != StoreType::kRoster) return 1;
  return static_cast<double>(
      std::min(1 + kIfAllWereMissed * shard.misses / shard.lattice.size(), kMost));
}

}  // namespace

VariableId Clp::VariableOf(StoreId store, Item item) const {
  const bool by_site = partition_[store].spec.type == StoreType::kField;
  return Throttle::NameOf(store, by_site ? item.name : item.cell);
}

[[gnu::noinline]] void Clp::WaitFor(Partition::Shard& shard) {
  ++shard.contention.waits;
  throw Abandon();
}

// Subscribes to the cells of a region, and abandons the attempt until their snapshots arrive. It
// takes at least the neighbouring cells too, since other agents will soon read nearby.
[[gnu::noinline]] void Clp::Fetch(StoreId store, Region around, Reading& reading) {
  Partition::Shard& shard = partition_[store];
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
  WaitFor(shard);
}

void Clp::TrackItemRead(StoreId store, Item item, Reading& reading) {
  Partition::Shard& shard = partition_[store];
  if (!shard.NoteRead(item.cell)) Fetch(store, {shard.lattice.SitesOf(item.cell)[0]}, reading);
  if (throttle_.watching() && !shard.IsPrivate(item.cell) &&
      throttle_.Holds(reading, VariableOf(store, item)))
    WaitFor(shard);
  if (reading.cycle == Link::kNone) return;
  const TimeAccount::KeepingHistory keeping(time_account_);
  if (shard.reads.Add(reading, item)) mechanisms_.Count(Mechanism::kMergedRead);
}

[[gnu::noinline]] void Clp::TrackRegionRead(StoreId store, const Region& region, Reading& reading) {
  Partition::Shard& shard = partition_[store];
  if (throttle_.watching()) {
    bool held = false;
    shard.lattice.ForEachCell(shard.lattice.CoverOf(region), [&](CellIndex cell) {
      held |= !shard.IsPrivate(cell) && throttle_.Holds(reading, Throttle::NameOf(store, cell));
    });
    if (held) WaitFor(shard);
  }
  if (reading.cycle == Link::kNone) return;
  const TimeAccount::KeepingHistory keeping(time_account_);
  shard.reads.Add(reading, region);
}

Bytes Clp::ReadVariable(StoreId store, Reading& reading) {
  if (!sequential_) TrackItemRead(store, {0, 0}, reading);
  ++partition_[store].uses;
  return static_cast<const VariableStore&>(*partition_[store].store).Read(reading.key);
}

const std::byte* Clp::ReadEntry(StoreId roster, AgentId id, Reading& reading, Arena& scratch) {
  partition_.PrepareToRead(partition_[roster], reading.key);
  const CellIndex cell = placement_.RosterCell(roster, id);
  if (!sequential_) TrackItemRead(roster, {cell, Raw(id)}, reading);
  return entries(roster).Find(entries(roster).Read(reading.key, cell, scratch), id);
}

// `count` consecutive cells of the region, as the reader sees them. Past versions of cells are
// rebuilt in `scratch`.
[[gnu::always_inline]] inline std::span<const Block> Clp::ReadRun(StoreId store,
                                                                  const Region& region,
                                                                  CellIndex first, CellIndex count,
                                                                  Reading& reading,
                                                                  Arena& scratch) {
  const Partition::Shard& shard = partition_[store];
  const EntryStore& space = entries(store);
  bool present = true;
  for (CellIndex cell = first; !sequential_ && cell < first + count; ++cell) {
    if (shard.IsInOrder(reading.key, cell)) continue;
    if (!shard.NoteRead(cell)) Fetch(store, region, reading);
    present &= space.IsPresent(reading.key, cell);
  }
  if (present) return {&space.Present(first), count};
  auto* blocks = reinterpret_cast<Block*>(scratch.Allocate(count * sizeof(Block)));
  for (CellIndex i = 0; i < count; ++i) blocks[i] = space.Read(reading.key, first + i, scratch);
  return {blocks, count};
}

[[gnu::always_inline]] inline bool Clp::GatherCover(StoreId store, const Region& region,
                                                    const Lattice::Cover& cover, Reading& reading,
                                                    Arena& scratch) {
  Partition::Shard& shard = partition_[store];
  const EntryStore& space = entries(store);
  range_cache_.space = nullptr;
  range_cache_.candidates.Reset(space.layout().size());
  bool present = true;
  CellIndex last = 0;
  shard.lattice.ForEachRun(
      cover, [&](CellIndex first, CellIndex count) __attribute__((always_inline)) {
        last = first;
        // A packed cell is this worker's, and has not been written since a committed time.
        if (!space.GatherContiguous({&space.Present(first), count}, range_cache_.candidates))
            [[unlikely]] {
          present &= GatherRun(store, region, first, count, reading, scratch);
        }
      });
  if (order_ == RunOrder::kByPlace) SweepTo(shard, last);
  return present;
}

[[gnu::noinline]] bool Clp::GatherRun(StoreId store, const Region& region, CellIndex first,
                                      CellIndex count, Reading& reading, Arena& scratch) {
  const EntryStore& space = entries(store);
  const std::span<const Block> run = ReadRun(store, region, first, count, reading, scratch);
  for (const Block& block : run) space.Gather(block, range_cache_.candidates);
  return run.data() == &space.Present(first);
}

void Clp::Gather(StoreId store, const Region& region, Reading& reading, Arena& scratch) {
  mechanisms_.Count(Mechanism::kVectorFilter);
  const Partition::Shard& shard = partition_[store];
  const Lattice::Cover cover = shard.lattice.CoverOf(region);
  // Past versions of cells lie in the cycle's scratch memory, so they cannot be cached for later
  // reads.
  if (GatherCover(store, region, cover, reading, scratch)) range_cache_.space = &entries(store);
  range_cache_.version = entries(store).version();
  range_cache_.from.Assign(shard.spec.deferred ? reading.key.InstantStart() : reading.key);
  range_cache_.wraps = cover.wraps;
  range_cache_.interior = shard.lattice.InteriorOf(cover);
}

const Matches* Clp::ReadForGroup(StoreId store, const Region& region, CellIndex cell,
                                 Reading& reading, Arena& scratch) {
  const Lattice& lattice = partition_[store].lattice;
  const EntryStore& space = entries(store);
  Region box{.shape = Region::Shape::kBox};
  if (vector_filter_.group == nullptr || !space.sorted() || !grouped_reads_.Pays(reading.key) ||
      !grouped_reads_.Choose(space, space.Present(cell), region, reading.key.agent, box))
    return nullptr;
  const Lattice::Cover cover = lattice.CoverOf(box);
  if (!GatherCover(store, box, cover, reading, scratch)) return nullptr;
  grouped_reads_.Precompute(space, range_cache_.candidates, vector_filter_,
                            {lattice.geometry(), region, cover.wraps, reading.key.agent},
                            reading.key);
  return ReadPrecomputed(store, region, reading);
}

Matches Clp::ReadRegionPlainly(StoreId store, const Region& region, std::size_t spare,
                               Reading& reading, Arena& scratch) {
  const Partition::Shard& shard = partition_[store];
  const Lattice::Cover cover = shard.lattice.CoverOf(region);
  std::size_t most = 0;
  runs_.clear();
  shard.lattice.ForEachRun(
      cover, [&](CellIndex first, CellIndex count) __attribute__((always_inline)) {
        const std::span<const Block> run = ReadRun(store, region, first, count, reading, scratch);
        runs_.emplace_back(run.data(), run.size());
        for (const Block& block : run) most += block.count;
      });
  if (!sequential_) TrackRegionRead(store, region, reading);
  const FilterQuery query{shard.spec.geometry, region, cover.wraps, reading.key.agent};
  return Filtered(query, most, spare, scratch, [&](const std::byte** found) {
    return PortableFilter(query, entries(store).layout(), runs_, found);
  });
}

}  // namespace pdesmas::detail
