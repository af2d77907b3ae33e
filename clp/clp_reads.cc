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
  lattice.ForEachCell(around, [&](CellIndex cell) { holdings_.Subscribe(store, cell); });
  reading.wait = Reading::Wait::kForSnapshot;
  throw Abandon();
}

void Clp::AdmitItem(StoreId store, Item item, Reading& reading) {
  Holdings::Shard& shard = holdings_[store];
  if (!shard.Holds(item.cell)) Fetch(store, {shard.lattice.SitesOf(item.cell)[0]}, reading);
  if (throttle_.watching() && throttle_.Holds(reading, VariableOf(store, item))) throw Abandon();
  if (reading.cycle != Link::kNone) shard.reads.Add(reading, item);
}

void Clp::AdmitRegion(StoreId store, const Region& region, Reading& reading) {
  Holdings::Shard& shard = holdings_[store];
  shard.lattice.ForEachCell(region, [&](CellIndex cell) {
    if (!shard.Holds(cell)) Fetch(store, region, reading);
  });
  if (throttle_.watching()) {
    bool held = false;
    shard.lattice.ForEachCell(region, [&](CellIndex cell) {
      held |= throttle_.Holds(reading, Throttle::NameOf(store, cell));
    });
    if (held) throw Abandon();
  }
  if (reading.cycle != Link::kNone) shard.reads.Add(reading, region);
}

Bytes Clp::ReadVariable(StoreId store, Reading& reading) {
  if (!alone_) AdmitItem(store, {0, 0}, reading);
  return static_cast<const VariableStore&>(*holdings_[store].store).Read(reading.key);
}

const std::byte* Clp::ReadSite(StoreId store, Item site, Reading& reading) {
  const auto& field = static_cast<const FieldStore&>(*holdings_[store].store);
  if (alone_) return field.Present(site.name);
  AdmitItem(store, site, reading);
  return field.Read(reading.key, site);
}

const std::byte* Clp::ReadEntry(StoreId roster, AgentId id, Reading& reading, Arena& scratch) {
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

Matches Clp::ReadRegion(StoreId store, const Region& region, std::size_t spare, Reading& reading,
                        Arena& scratch) {
  Holdings::Shard& shard = holdings_[store];
  const auto& space = static_cast<const EntryStore&>(*shard.store);
  if (!alone_) AdmitRegion(store, region, reading);

  const bool present = space.IsPresent(reading.key);
  std::size_t room = spare + kFilterSlack + (present ? space.size() : 0);
  CellIndex last = 0;
  runs_.clear();
  const bool wraps = shard.lattice.ForEachRun(region, [&](CellIndex first, CellIndex count) {
    if (present) {
      runs_.emplace_back(&space.Present(first), count);
    } else {
      runs_.push_back(ReadRun(space, first, count, reading.key, scratch));
      for (const Block& block : runs_.back()) room += block.count;
    }
    last = first;
  });
  SweepAhead(shard, last);

  const Geometry& geometry = shard.spec.geometry;
  // Room for the whole space costs nothing until it is written, and counting would.
  auto** found = reinterpret_cast<const std::byte**>(scratch.Reserve(Padded(room * sizeof(void*))));
  const RangeFilter filter = geometry.grid ? PortableFilter : continuous_filter_;
  const std::size_t count =
      filter({geometry, space.layout(), region, wraps, reading.key.agent, runs_}, found);
  scratch.Allocate(Padded((count + spare) * sizeof(void*)));
  return {found, count, region.centre, wraps ? &geometry : nullptr};
}

}  // namespace pdesmas::detail
