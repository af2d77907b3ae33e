#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string>

namespace pdesmas::detail {

// A position or an offset. Grids use whole numbers, and unused axes hold 0.
using Coordinates = std::array<double, 3>;

// What a range read covers. The boundary is inside.
struct Region {
  enum class Shape : std::uint8_t { kBall, kBox };
  Coordinates centre{};
  // Half the width along each axis; for a ball, its radius.
  Coordinates reach{};
  Shape shape = Shape::kBall;

  // False for a NaN too.
  bool has_reach() const { return reach[0] >= 0 && reach[1] >= 0 && reach[2] >= 0; }
};

// The points from `low` up to but not including `high`, along each axis.
struct Box {
  Coordinates low{};
  Coordinates high{};
};

// Whole numbers along one axis, in rising order: those below `wrapped`, and then those from `first`
// up to but not including `end`.
struct SiteRange {
  int wrapped = 0;
  int first = 0;
  int end = 0;

  template <class Visit>
  void ForEach(Visit visit) const {
    for (int site = 0; site < wrapped; ++site) visit(site);
    for (int site = first; site < end; ++site) visit(site);
  }
};

// The extent of a space or a field: [0, extent) along each axis.
struct Geometry {
  int dimensions = 2;
  Coordinates extent{1, 1, 1};
  bool torus = false;
  bool grid = false;

  bool Inside(const Coordinates& position) const {
    return position[0] >= 0 && position[0] < extent[0] && position[1] >= 0 &&
           position[1] < extent[1] && position[2] >= 0 && position[2] < extent[2];
  }

  // Of a field.
  std::uint64_t sites() const {
    return static_cast<std::uint64_t>(extent[0] * extent[1] * extent[2]);
  }
  // Wraps a position around a torus, or stops it at the walls. Throws if it is not finite.
  Coordinates Confined(const Coordinates& position) const {
    return Inside(position) ? position : BroughtInside(position);
  }

  // The shortest offset between two positions inside the extent. Every range filter must use
  // exactly this arithmetic, so that all give the same result.
  double Offset(double from, double to, std::size_t axis) const {
    return torus ? ShorterWay(to - from, extent[axis]) : to - from;
  }
  template <class Number>
  static Number ShorterWay(Number direct, Number around) {
    return direct > around / 2 ? direct - around : direct < -around / 2 ? direct + around : direct;
  }
  Coordinates Offset(const Coordinates& from, const Coordinates& to) const {
    return {Offset(from[0], to[0], 0), Offset(from[1], to[1], 1), Offset(from[2], to[2], 2)};
  }

  static bool Covers(const Region& region, const Coordinates& offset) {
    const auto [x, y, z] = offset;
    if (region.shape == Region::Shape::kBall) {
      return x * x + y * y + z * z <= region.reach[0] * region.reach[0];
    }
    return std::abs(x) <= region.reach[0] && std::abs(y) <= region.reach[1] &&
           std::abs(z) <= region.reach[2];
  }

  // For a grid: the sites along one axis that can lie in a region, which must be as Checked returns
  // it.
  SiteRange SitesAlong(const Region& region, std::size_t axis) const {
    const auto side = static_cast<std::int64_t>(extent[axis]);
    const auto reach = static_cast<std::int64_t>(std::min(region.reach[axis], 0x1p33));
    const std::int64_t first = static_cast<std::int64_t>(region.centre[axis]) - reach;
    const std::int64_t end = first + 2 * reach + 1;
    const auto inside = [side](std::int64_t site) {
      return static_cast<int>(std::clamp<std::int64_t>(site, 0, side));
    };
    if (!torus || (first >= 0 && end <= side)) return {0, inside(first), inside(end)};
    if (end - first >= side) return {0, 0, inside(side)};
    return {inside(first < 0 ? end : end - side), inside(first < 0 ? first + side : first),
            inside(side)};
  }

  // Whether positions in the two mean the same places.
  bool SameShape(const Geometry& other) const {
    return dimensions == other.dimensions && extent == other.extent && torus == other.torus;
  }

  // Throws unless the region's reach is 0 or more. Returns it with its centre wrapped onto a torus.
  Region Checked(const Region& region) const;
  // Throws a ModelError for an extent that is empty, not finite or too large.
  void Check(const std::string& name) const;
  std::string Format(const Coordinates& position) const;

 private:
  Coordinates BroughtInside(Coordinates position) const;
};

}  // namespace pdesmas::detail
