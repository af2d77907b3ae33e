// A CLP's read path.
#include "clp/clp.h"
#include "ssv/field_store.h"
#include "ssv/variable_store.h"

namespace pdesmas::detail {
namespace {

Matches AllocateMatches(std::size_t count, Arena& scratch) {
  const std::size_t column = Padded((count + kFilterSlack) * sizeof(double));
  std::byte* data = scratch.Allocate(4 * column);
  const auto reals = [&](std::size_t i) { return reinterpret_cast<double*>(data + i * column); };
  return {reinterpret_cast<const std::byte**>(data), {reals(1), reals(2), reals(3)}, 0};
}

}  // namespace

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
  for (const CellIndex cell : cells_) {
    if (!shard.Holds(cell)) Fetch(store, region, reading);
  }
  if (throttle_.watching()) {
    bool held = false;
    for (const CellIndex cell : cells_) held |= throttle_.Holds(reading, Throttle::NameOf(store, cell));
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

Matches Clp::ReadRegion(StoreId store, const Region& region, std::size_t spare, Reading& reading,
                        Arena& scratch) {
  const Holdings::Shard& shard = holdings_[store];
  const auto& space = static_cast<const EntryStore&>(*shard.store);
  cells_.clear();
  shard.lattice.ForEachCell(region, [&](CellIndex cell) { cells_.push_back(cell); });
  if (!alone_) AdmitRegion(store, region, reading);

  if (blocks_.size() < cells_.size()) blocks_.resize(cells_.size());
  const std::span blocks(blocks_.data(), cells_.size());
  const bool present = space.IsPresent(reading.key);
  std::size_t candidates = 0;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    blocks[i] = present ? space.Present(cells_[i]) : space.Read(reading.key, cells_[i], scratch);
    candidates += blocks[i].count;
  }
  Matches matches = AllocateMatches(candidates + spare, scratch);
  const RangeFilter filter = shard.spec.geometry.grid ? PortableFilter : continuous_filter_;
  filter({shard.spec.geometry, space.layout(), region, reading.key.agent}, blocks, matches);
  return matches;
}

}  // namespace pdesmas::detail
