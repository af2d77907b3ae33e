#include "ssv/geometry/lattice.h"

namespace pdesmas::detail {

Lattice::Lattice(const Geometry& geometry, double least_side, std::uint64_t most_cells)
    : geometry_(geometry), bias_(geometry.grid ? 0.5 : 0) {
  const auto limit = static_cast<double>(std::min(most_cells, std::uint64_t{1} << 31));
  const auto axes = static_cast<std::size_t>(geometry.dimensions);
  const double longest = *std::max_element(geometry.extent.begin(), geometry.extent.begin() + axes);
  Coordinates counts{1, 1, 1};
  // The side grows in steps and is not found by taking a root, because libm's results vary between
  // machines and the lattice must not.
  double side = std::max({least_side, geometry.grid ? 1.0 : 0.0, longest / limit});
  do {
    for (std::size_t axis = 0; axis < axes; ++axis) {
      counts[axis] = std::max(1.0, std::floor(geometry.extent[axis] / side));
    }
    side *= 1.0625;
  } while (counts[0] * counts[1] * counts[2] > limit);
  for (std::size_t axis = 0; axis < counts.size(); ++axis) {
    count_[axis] = static_cast<CellIndex>(counts[axis]);
    side_[axis] = geometry.extent[axis] / counts[axis];
    scale_[axis] = counts[axis] / geometry.extent[axis];
  }
}

Coordinates Lattice::UnitCentre(CellIndex cell) const {
  const auto [x, y, z] = BandsOf(cell);
  return {(x + 0.5) / count_[0], (y + 0.5) / count_[1], (z + 0.5) / count_[2]};
}

Lattice::Cover Lattice::CoverOfFractions(const Coordinates& low, const Coordinates& high) const {
  const auto along = [&](std::size_t axis) {
    const auto band = [&](double fraction) {
      return std::min(static_cast<CellIndex>(fraction * count_[axis]), count_[axis] - 1);
    };
    const CellIndex first = band(low[axis]);
    return Bands{0, first, std::max(first, band(high[axis])) - first + 1};
  };
  return {along(0), along(1), along(2)};
}

double Lattice::StartOf(CellIndex band, std::size_t axis) const {
  if (band == count_[axis]) return geometry_.extent[axis];
  if (!geometry_.grid) return band * side(axis);
  double site = std::max(0.0, std::floor(band * side(axis)) - 1);
  while (Band(site, axis) < band) ++site;
  return site;
}

std::array<Coordinates, 2> Lattice::SitesOf(CellIndex cell, CellIndex more) const {
  const auto [x, y, z] = BandsOf(cell);
  return {Coordinates{StartOf(x, 0), StartOf(y, 1), StartOf(z, 2)},
          Coordinates{StartOf(x + 1 + more, 0), StartOf(y + 1, 1), StartOf(z + 1, 2)}};
}

Lattice::Bands Lattice::BandsAtEdge(double low, double high, std::size_t axis) const {
  const double extent = geometry_.extent[axis];
  if (!geometry_.torus) {
    const CellIndex first = Band(std::clamp(low, 0.0, extent), axis);
    return {0, first, Band(std::clamp(high, 0.0, extent), axis) - first + 1};
  }
  const Bands all{0, 0, count_[axis]};
  if (high - low >= extent) return all;
  const CellIndex wrapped = Band(low < 0 ? high : high - extent, axis) + 1;
  const CellIndex first = Band(low < 0 ? low + extent : low, axis);
  return wrapped > first ? all : Bands{wrapped, first, wrapped + count_[axis] - first};
}

}  // namespace pdesmas::detail
