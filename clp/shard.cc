#include "clp/shard.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

// Along each axis, the bands of cells from `first` up to but not including `end`.
struct BandBox {
  std::array<CellIndex, 3> first{~0U, ~0U, ~0U};
  std::array<CellIndex, 3> end{};

  bool Holds(const std::array<CellIndex, 3>& bands) const {
    const auto along = [&](std::size_t axis) {
      return bands[axis] >= first[axis] && bands[axis] < end[axis];
    };
    return along(0) && along(1) && along(2);
  }
  std::ptrdiff_t size() const {
    const auto along = [&](std::size_t axis) -> std::ptrdiff_t {
      return std::max(first[axis], end[axis]) - first[axis];
    };
    return along(0) * along(1) * along(2);
  }
};

BandBox BoundsOf(const Lattice& lattice, const std::vector<CellIndex>& cells) {
  BandBox box;
  for (const CellIndex cell : cells) {
    const std::array<CellIndex, 3> bands = lattice.BandsOf(cell);
    for (std::size_t axis = 0; axis < bands.size(); ++axis) {
      box.first[axis] = std::min(box.first[axis], bands[axis]);
      box.end[axis] = std::max(box.end[axis], bands[axis] + 1);
    }
  }
  return box;
}

// The cells are a box of the k-d tree. They fill their bounds unless a cut divides a band, which
// then lies at a face of the bounds.
Box InteriorOf(const Lattice& lattice, const std::vector<CellIndex>& cells) {
  if (cells.size() == lattice.size()) return {{}, lattice.geometry().extent};
  if (cells.empty()) return {};
  BandBox box = BoundsOf(lattice, cells);
  const auto is_full = [&] {
    return box.size() == std::ranges::count_if(cells, [&](CellIndex cell) {
             return box.Holds(lattice.BandsOf(cell));
           });
  };
  if (!is_full()) {
    for (std::size_t axis = 0; axis < box.first.size(); ++axis) {
      if (box.first[axis] > 0) ++box.first[axis];
      if (box.end[axis] < lattice.bands(axis)) --box.end[axis];
    }
    if (box.size() == 0 || !is_full()) return {};
  }
  Box interior;
  for (std::size_t axis = 0; axis < box.first.size(); ++axis) {
    interior.low[axis] = lattice.StartOf(box.first[axis], axis);
    interior.high[axis] = lattice.StartOf(box.end[axis], axis);
  }
  return interior;
}

}  // namespace

void Shard::SetOwned(std::vector<CellIndex> cells) {
  owned = std::move(cells);
  interior = InteriorOf(lattice, owned);
}

void Shard::ForEachForeignEntry(CellIndex cell, WorkerId self,
                                const EntryStore::VisitSlot& visit) const {
  space().ForEachIn(cell, [&](Slot slot) {
    if (space().entries().addresses[slot].worker != Raw(self)) visit(slot);
  });
}

}  // namespace pdesmas::detail
