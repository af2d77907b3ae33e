#include "clp/placement/placement.h"

#include <algorithm>
#include <string>

#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// Enough for a small model to be split, and for a population that starts at nothing to grow.
constexpr std::uint64_t kCellsAlwaysAllowed = 4096;
constexpr std::uint64_t kSitesInAFieldCell = 256;

Lattice Line(std::uint64_t cells) {
  const Geometry line{.dimensions = 1, .extent = {static_cast<double>(cells), 1, 1}, .grid = true};
  return {line, 1, cells};
}

Lattice LatticeFor(const StoreSpec& store, std::uint64_t population) {
  if (store.type == StoreType::kVariable) return Line(1);
  if (store.type == StoreType::kSpace)
    return {store.geometry, store.reach, std::max(kCellsAlwaysAllowed, population)};
  const std::uint64_t cells = store.geometry.sites() / kSitesInAFieldCell;
  return {store.geometry, 1, std::max(kCellsAlwaysAllowed / 16, cells)};
}

// There are few enough cells for METIS to cut their graph in seconds.
IdCells IdCellsFor(const Census& census, std::uint64_t fewest) {
  constexpr std::uint64_t kMostCells = 1 << 18;
  constexpr std::uint64_t kIdsAlwaysDense = 1024;
  constexpr std::uint64_t kMostIdsForAnAgent = 4;
  if (census.id_end > kMostIdsForAnAgent * census.agents + kIdsAlwaysDense)
    return {static_cast<CellIndex>(std::clamp(2 * census.agents, fewest, kMostCells))};
  int shift = 0;
  while (census.id_end >> shift >= kMostCells) ++shift;
  return {static_cast<CellIndex>(std::max((census.id_end >> shift) + 1, fewest)), census.id_end,
          shift};
}

int SharedDimensions(std::span<const StoreSpec> stores) {
  const auto flat = [](const StoreSpec& s) { return s.spatial() && s.geometry.dimensions == 2; };
  return std::ranges::any_of(stores, flat) ? 2 : 3;
}

}  // namespace

Placement::Placement(std::span<const StoreSpec> stores, const Census& census, std::uint32_t workers,
                     const HomeAdvice& advice, std::uint64_t fewest_id_cells)
    : stores_(stores),
      workers_(workers),
      id_end_(census.id_end),
      population_(census.population),
      id_cells_(IdCellsFor(census, fewest_id_cells)),
      homes_(workers, census.id_end, advice, id_cells_, census.links) {
  Coordinates fewest_bands{1 << 30, 1 << 30, 1 << 30};
  for (std::size_t i = 0; i < stores.size(); ++i) {
    const Lattice& lattice = lattices_.emplace_back(
        stores[i].by_id() ? Line(id_cells_.count) : LatticeFor(stores[i], census.population[i]));
    for (std::size_t axis = 0; axis < fewest_bands.size() && stores[i].spatial(); ++axis)
      fewest_bands[axis] = std::min<double>(fewest_bands[axis], lattice.bands(axis));
  }
  first_ownership_.tree = KdTree(workers, SharedDimensions(stores), census.sample, fewest_bands);
}

WorkerId Placement::Owner(const Ownership& ownership, StoreId store, CellIndex cell) const {
  const StoreSpec& spec = stores_[Raw(store)];
  if (spec.type == StoreType::kVariable) {
    const auto moved = ownership.variables.find(store);
    return moved != ownership.variables.end() ? moved->second : WorkerId{Raw(store) % workers_};
  }
  if (spec.by_id()) return homes_.OfCell(cell);
  const Coordinates centre = lattice(store).UnitCentre(cell);
  // A one-dimensional store is split as the starting ids are by default, so site i of a field is on
  // the same worker as agent i.
  return spec.spatial() ? ownership.tree.Owner(centre) : homes_.AlongLine(centre[0]);
}

std::vector<CellIndex> Placement::CellsOf(const Ownership& ownership, StoreId store,
                                          WorkerId worker) const {
  const double part = 1.0 / workers_;
  const auto [low, high] = stores_[Raw(store)].spatial() ? ownership.tree.BoxOf(worker)
                           : stores_[Raw(store)].by_id()
                               ? kUnitBox
                               : Box{{Raw(worker) * part, 0, 0}, {(Raw(worker) + 1) * part, 1, 1}};
  std::vector<CellIndex> cells;
  lattice(store).ForEachCell(lattice(store).CoverOfFractions(low, high), [&](CellIndex cell) {
    if (Owner(ownership, store, cell) == worker) cells.push_back(cell);
  });
  return cells;
}

void Placement::RefuseUnknownId(AgentId id) {
  throw ModelError("no agent has the id " + std::to_string(Raw(id)));
}

}  // namespace pdesmas::detail
