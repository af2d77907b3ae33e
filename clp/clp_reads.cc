// A CLP's read path.
#include "clp/clp.h"
#include "ssv/field_store.h"
#include "ssv/variable_store.h"

namespace pdesmas::detail {

VariableId Clp::VariableOf(StoreId store, Item item) const {
  const bool by_site = holdings_[store].spec.type == StoreType::kField;
  return Throttle::NameOf(store, by_site ? item.name : item.cell);
}

// Takes the cells around as well: where one agent reads, others soon will.
void Clp::Fetch(StoreId store, Region around, Reading& reading) {
  const Lattice& lattice = holdings_[store].lattice;
  for (std::size_t axis = 0; axis < around.reach.size(); ++axis) {
    around.reach[axis] += lattice.side(axis);
  }
  lattice.ForEachCell(lattice.CoverOf(around),
                      [&](CellIndex cell) { holdings_.Subscribe(store, cell); });
  reading.wait = Reading::Wait::kForSnapshot;
  throw Abandon();
}

void Clp::AdmitItem(StoreId store, Item item, Reading& reading) {
  Holdings::Shard& shard = holdings_[store];
  if (!shard.Holds(item.cell)) Fetch(store, {shard.lattice.SitesOf(item.cell)[0]}, reading);
  if (throttle_.watching() && !shard.IsPrivate(item.cell) &&
      throttle_.Holds(reading, VariableOf(store, item)))
    throw Abandon();
  if (reading.cycle != Link::kNone) shard.reads.Add(reading, item);
}

void Clp::AdmitRegion(StoreId store, const Region& region, const Lattice::Cover& cover,
                      Reading& reading) {
  Holdings::Shard& shard = holdings_[store];
  if (throttle_.watching()) {
    bool held = false;
    shard.lattice.ForEachCell(cover, [&](CellIndex cell) {
      held |= !shard.IsPrivate(cell) && throttle_.Holds(reading, Throttle::NameOf(store, cell));
    });
    if (held) throw Abandon();
  }
  if (reading.cycle != Link::kNone) shard.reads.Add(reading, region);
}

Bytes Clp::ReadVariable(StoreId store, Reading& reading) {
  if (!alone_) AdmitItem(store, {0, 0}, reading);
  return static_cast<const VariableStore&>(*holdings_[store].store).Read(reading.key);
}

const std::byte* Clp::ReadEntry(StoreId roster, AgentId id, Reading& reading, Arena& scratch) {
  holdings_.PrepareToRead(holdings_[roster], reading.key);
  const CellIndex cell = placement_.RosterCell(roster, id);
  if (!alone_) AdmitItem(roster, {cell, Raw(id)}, reading);
  return entries(roster).Find(entries(roster).Read(reading.key, cell, scratch), id);
}

std::span<const Block> Clp::ReadRun(const EntryStore& space, CellIndex first, CellIndex count,
                                    const Key& key, Arena& scratch) const {
  auto* blocks = reinterpret_cast<Block*>(scratch.Allocate(count * sizeof(Block)));
  for (CellIndex i = 0; i < count; ++i) blocks[i] = space.Read(key, first + i, scratch);
  return {blocks, count};
}

// Fills `runs_` with the cells as the reader sees them, and returns their number of entries.
[[gnu::always_inline]] inline std::size_t Clp::CollectRuns(StoreId store, const Region& region,
                                                           const Lattice::Cover& cover,
                                                           Reading& reading, Arena& scratch) {
  Holdings::Shard& shard = holdings_[store];
  const auto& space = static_cast<const EntryStore&>(*shard.store);
  std::size_t entries = 0;
  runs_.clear();
  runs_are_present_ = true;
  shard.lattice.ForEachRun(
      cover, [&](CellIndex first, CellIndex count) __attribute__((always_inline)) {
        bool present = true;
        for (CellIndex cell = first; !alone_ && cell < first + count; ++cell) {
          if (!shard.Holds(cell)) Fetch(store, region, reading);
          present &= space.IsPresent(reading.key, cell);
        }
        runs_.push_back(present ? std::span(&space.Present(first), count)
                                : ReadRun(space, first, count, reading.key, scratch));
        runs_are_present_ &= present;
        for (const Block& block : runs_.back()) entries += block.count;
      });
  return entries;
}

void Clp::Gather(StoreId store, const Region& region, Reading& reading, Arena& scratch) {
  Holdings::Shard& shard = holdings_[store];
  const EntryStore& space = entries(store);
  const Lattice::Cover cover = shard.lattice.CoverOf(region);
  const std::size_t count = CollectRuns(store, region, cover, reading, scratch);
  space.Gather(runs_, count, gathered_.candidates);
  // Cells of the past lie in the cycle's own memory, and go with it.
  gathered_.space = runs_are_present_ ? &space : nullptr;
  gathered_.version = space.version();
  gathered_.from = shard.spec.deferred ? reading.key.InstantStart() : reading.key;
  gathered_.cover = cover;
  gathered_.interior = shard.lattice.InteriorOf(cover);
  if (order_ == RunOrder::kByPlace && runs_are_present_) {
    SweepTo(shard, static_cast<CellIndex>(runs_.back().data() - &space.Present(0)));
  }
}

Matches Clp::ReadRegionPlainly(StoreId store, const Region& region, std::size_t spare,
                               Reading& reading, Arena& scratch) {
  const Holdings::Shard& shard = holdings_[store];
  const Lattice::Cover cover = shard.lattice.CoverOf(region);
  const std::size_t most = CollectRuns(store, region, cover, reading, scratch);
  if (!alone_) AdmitRegion(store, region, cover, reading);
  const FilterQuery query{shard.spec.geometry, region, cover.wraps, reading.key.agent};
  return Filtered(query, most, spare, scratch, [&](const std::byte** found) {
    return PortableFilter(query, entries(store).layout(), runs_, found);
  });
}

}  // namespace pdesmas::detail
