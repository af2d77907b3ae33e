#pragma once

#include <algorithm>
#include <cstdint>

#include "../../core/ids.h"
#include "geometry.h"

namespace pdesmas::detail {

// Cuts a space or a field into equal cells, numbered along x first. The cut depends on the model
// alone, because range reads return neighbours in cell order.
class Lattice {
 public:
  // The finest cut with cells at least `least_side` wide and at most `most_cells` of them.
  Lattice(const Geometry& geometry, double least_side, std::uint64_t most_cells);

  const Geometry& geometry() const { return geometry_; }
  CellIndex size() const { return count_[0] * count_[1] * count_[2]; }
  CellIndex bands(std::size_t axis) const { return count_[axis]; }
  double side(std::size_t axis) const { return side_[axis]; }

  // The position must be inside the extent.
  CellIndex CellOf(const Coordinates& position) const {
    const CellIndex flat = Band(position[1], 1) * count_[0] + Band(position[0], 0);
    return count_[2] == 1 ? flat : Band(position[2], 2) * count_[1] * count_[0] + flat;
  }
  // The index along one axis of the cells that hold a coordinate.
  CellIndex Band(double x, std::size_t axis) const {
    const auto band = static_cast<CellIndex>(static_cast<std::int64_t>((x + bias_) * scale_[axis]));
    return std::min(band, count_[axis] - 1);
  }
  // The cell's index along each axis.
  std::array<CellIndex, 3> BandsOf(CellIndex cell) const {
    const CellIndex row = cell / count_[0];
    return {cell % count_[0], row % count_[1], row / count_[1]};
  }
  // The least coordinate of a band. For the number of bands, it is the extent.
  double StartOf(CellIndex band, std::size_t axis) const;
  // The cell's centre, as fractions of the extent.
  Coordinates UnitCentre(CellIndex cell) const;
  // For a grid: the cell's first site, and one past its last, along each axis. `more` extends the
  // range over that many further cells along x.
  std::array<Coordinates, 2> SitesOf(CellIndex cell, CellIndex more = 0) const;

  // A range of cell indexes (bands) along one axis, which may wrap around a torus. It holds 0 to
  // `wrapped` - 1, then those from `first` on: `count` in all.
  struct Bands {
    CellIndex wrapped = 0;
    CellIndex first = 0;
    CellIndex count = 0;

    CellIndex operator[](CellIndex i) const { return i < wrapped ? i : first + i - wrapped; }
  };
  // The cells in which a point of some region can lie, and whether that wraps around a torus.
  struct Cover {
    Bands xs{};
    Bands ys{};
    Bands zs{};
    bool wraps = false;
  };

  [[gnu::always_inline]] Cover CoverOf(const Region& region) const {
    Cover cover{.zs = {0, 0, 1}};
    bool at_edge = FindBands(region, 0, cover.xs);
    at_edge |= FindBands(region, 1, cover.ys);
    if (geometry_.dimensions == 3) at_edge |= FindBands(region, 2, cover.zs);
    cover.wraps = at_edge && geometry_.torus;
    return cover;
  }

  // Covers at least the cells whose UnitCentre lies between `low` and `high`.
  Cover CoverOfFractions(const Coordinates& low, const Coordinates& high) const;

  // Visits the cells once each and in rising order, as runs of (first, count).
  template <class Visit>
  [[gnu::always_inline]] void ForEachRun(const Cover& cover, Visit visit) const {
    if (!cover.wraps && count_[2] == 1) [[likely]] {
      CellIndex first = cover.ys.first * count_[0] + cover.xs.first;
      for (CellIndex y = cover.ys.count; y > 0; --y, first += count_[0])
        visit(first, cover.xs.count);
      return;
    }
    for (CellIndex z = 0; z < cover.zs.count; ++z) {
      for (CellIndex y = 0; y < cover.ys.count; ++y) {
        const CellIndex row = (cover.zs[z] * count_[1] + cover.ys[y]) * count_[0];
        if (cover.xs.wrapped > 0) visit(row, cover.xs.wrapped);
        visit(row + cover.xs.first, cover.xs.count - cover.xs.wrapped);
      }
    }
  }

  template <class Visit>
  void ForEachCell(const Cover& cover, Visit visit) const {
    ForEachRun(cover, [&](CellIndex first, CellIndex count) {
      for (CellIndex cell = first; cell < first + count; ++cell) visit(cell);
    });
  }

 private:
  // Rounds a reach down. Without SSE4, std::floor takes many times as long.
  static double Whole(double reach) {
    return static_cast<double>(static_cast<std::int64_t>(std::min(reach, 0x1p62)));
  }

  // Returns whether the region reaches an edge.
  [[gnu::always_inline]] bool FindBands(const Region& region, std::size_t axis,
                                        Bands& bands) const {
    const double extent = geometry_.extent[axis];
    const double reach =
        geometry_.grid ? Whole(region.reach[axis]) : region.reach[axis] + kRoundingMargin * extent;
    const double low = region.centre[axis] - reach;
    const double high = region.centre[axis] + reach;
    if (low < 0 || high >= extent) [[unlikely]] {
      bands = BandsAtEdge(low, high, axis);
      return true;
    }
    bands.first = Band(low, axis);
    bands.count = Band(high, axis) - bands.first + 1;
    return false;
  }
  Bands BandsAtEdge(double low, double high, std::size_t axis) const;

  // A generous bound on the rounding error of an offset, as a fraction of the extent.
  static constexpr double kRoundingMargin = 0x1p-48;

  Geometry geometry_;
  std::array<CellIndex, 3> count_{1, 1, 1};
  Coordinates side_{1, 1, 1};
  Coordinates scale_{1, 1, 1};
  // 0.5 for a grid, so that a site is located by its centre and rounding cannot move it across a
  // cell's border.
  double bias_ = 0;
};

}  // namespace pdesmas::detail
