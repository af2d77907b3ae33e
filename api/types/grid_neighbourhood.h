#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "../../ssv/geometry/geometry.h"

namespace pdesmas {

// The sites around a site of a grid or field. It never holds that site itself.
struct GridNeighbourhood {
  enum class Type : std::uint8_t { kMoore, kVonNeumann, kHexagonal, kEuclidean, kAlongAxes };

  Type type = Type::kMoore;
  int radius = 1;
  bool operator==(const GridNeighbourhood&) const = default;

  // For the engine. `row` is the centre's y, and the offset is within the radius along each axis.
  [[gnu::always_inline]] constexpr bool Holds(const std::array<int, 3>& offset, int row) const {
    const auto size = [](std::int64_t steps) { return steps < 0 ? -steps : steps; };
    const auto [x, y, z] = offset;
    if (x == 0 && y == 0 && z == 0) return false;
    if (type == Type::kMoore) return true;
    if (type == Type::kVonNeumann) return size(x) + size(y) + size(z) <= radius;
    if (type == Type::kEuclidean)
      return size(x) * size(x) + size(y) * size(y) <=
             size(radius) * size(radius) - size(z) * size(z);
    if (type == Type::kAlongAxes)
      return (x != 0 ? 1 : 0) + (y != 0 ? 1 : 0) + (z != 0 ? 1 : 0) == 1;
    // In axial coordinates, a step to the next row is also half a step along it.
    const std::int64_t along = std::int64_t{x} - (((row & 1) + y) >> 1);
    return std::max(size(along), size(along + y)) <= radius;
  }
  // No offset in that row has an x beyond this. It spares a cross or a diamond most of its box.
  constexpr int HalfWidth(int y, int z) const {
    if (type == Type::kAlongAxes) return y == 0 && z == 0 ? radius : 0;
    return type == Type::kVonNeumann ? radius - std::max(y, -y) - std::max(z, -z) : radius;
  }
  // As Holds, for the shortest offset to a site of a grid. Half-way round a torus there are two,
  // and in a shifted row of hexagons only one may be near enough.
  [[gnu::always_inline]] constexpr bool HoldsSiteAt(const std::array<int, 3>& offset, int row,
                                                    const detail::Geometry& grid) const {
    const auto [x, y, z] = offset;
    return Holds(offset, row) ||
           (type == Type::kHexagonal && grid.torus && 2.0 * std::max(x, -x) == grid.extent[0] &&
            Holds({-x, y, z}, row));
  }
  // Throws a ModelError if the neighbourhood has no meaning on that grid.
  [[gnu::always_inline]] void Check(const detail::Geometry& grid) const {
    if (radius < 0 || type == Type::kHexagonal) CheckUnusual(radius, grid);
  }

 private:
  // Without `this`, the compiler can treat the type as a constant.
  static void CheckUnusual(int radius, const detail::Geometry& grid);
};

// A square or cube: 8 sites in a plane, at a radius of 1.
constexpr GridNeighbourhood Moore(int radius = 1) {
  return {GridNeighbourhood::Type::kMoore, radius};
}
// Up to `radius` steps along the axes: 4 sites.
constexpr GridNeighbourhood VonNeumann(int radius = 1) {
  return {GridNeighbourhood::Type::kVonNeumann, radius};
}
// Up to `radius` steps among hexagons, whose odd rows lie half a site to the right: 6 sites.
constexpr GridNeighbourhood Hexagonal(int radius = 1) {
  return {GridNeighbourhood::Type::kHexagonal, radius};
}
// A disc or ball.
constexpr GridNeighbourhood Euclidean(int radius) {
  return {GridNeighbourhood::Type::kEuclidean, radius};
}
// Straight along one axis, which makes a cross.
constexpr GridNeighbourhood AlongAxes(int radius) {
  return {GridNeighbourhood::Type::kAlongAxes, radius};
}

}  // namespace pdesmas
