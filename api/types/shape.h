#pragma once

#include <Eigen/Core>
#include <concepts>
#include <utility>
#include <vector>

#include "../../core/errors.h"
#include "../../core/math/random.h"
#include "../../ssv/geometry/geometry.h"
#include "grid_neighbourhood.h"

namespace pdesmas {

// The type of a point says what a space is: doubles are continuous, ints are a grid. A field may
// also be a line, whose points are plain ints.
using Eigen::Vector2d;
using Eigen::Vector2i;
using Eigen::Vector3d;
using Eigen::Vector3i;

// In place of a point, for a space whose agents have no position.
struct Nowhere {};

namespace detail {

template <class Point>
concept GridPoint =
    std::same_as<Point, int> || std::same_as<Point, Vector2i> || std::same_as<Point, Vector3i>;
template <class Point>
concept AnyPoint =
    GridPoint<Point> || std::same_as<Point, Vector2d> || std::same_as<Point, Vector3d>;

template <class Point>
concept PointOrNowhere = AnyPoint<Point> || std::same_as<Point, Nowhere>;

template <class Point>
inline constexpr int kDimensions = Point::SizeAtCompileTime;
template <>
inline constexpr int kDimensions<int> = 1;
template <>
inline constexpr int kDimensions<Nowhere> = 0;

template <PointOrNowhere Point>
Coordinates ToCoordinates(const Point& point, double unused = 0) {
  if constexpr (kDimensions<Point> == 0) {
    return {unused, unused, unused};
  } else if constexpr (kDimensions<Point> == 1) {
    return {static_cast<double>(point), unused, unused};
  } else if constexpr (kDimensions<Point> == 2) {
    return {static_cast<double>(point.x()), static_cast<double>(point.y()), unused};
  } else {
    return {static_cast<double>(point.x()), static_cast<double>(point.y()),
            static_cast<double>(point.z())};
  }
}

// A grid's point as three whole numbers.
using Site3 = std::array<int, 3>;

template <GridPoint Point>
Site3 ToSite3(const Point& point) {
  if constexpr (kDimensions<Point> == 1) {
    return {point, 0, 0};
  } else if constexpr (kDimensions<Point> == 2) {
    return {point.x(), point.y(), 0};
  } else {
    return {point.x(), point.y(), point.z()};
  }
}

template <AnyPoint Point>
auto Along(const Point& point, std::size_t axis) {
  if constexpr (kDimensions<Point> == 1) {
    return point;
  } else {
    return point[static_cast<Eigen::Index>(axis)];
  }
}

// Whether `holds(axis)` is true for each of the point's axes.
template <AnyPoint Point, class Holds>
[[gnu::always_inline]] inline bool AlongAllAxes(Holds holds) {
  return holds(0U) && (kDimensions<Point> < 2 || holds(1U)) &&
         (kDimensions<Point> < 3 || holds(2U));
}

// `along(axis)` is called for x, then y, then z.
template <AnyPoint Point, class Coordinate>
[[gnu::always_inline]] inline Point MakePoint(Coordinate along) {
  if constexpr (kDimensions<Point> == 1) {
    return static_cast<int>(along(0U));
  } else {
    using Number = typename Point::Scalar;
    if constexpr (kDimensions<Point> == 2) {
      return Point{static_cast<Number>(along(0U)), static_cast<Number>(along(1U))};
    } else {
      return Point{static_cast<Number>(along(0U)), static_cast<Number>(along(1U)),
                   static_cast<Number>(along(2U))};
    }
  }
}

template <AnyPoint Point>
Point ToPoint(const Coordinates& coordinates) {
  return MakePoint<Point>([&](std::size_t axis) { return coordinates[axis]; });
}

template <GridPoint Point>
[[gnu::always_inline]] inline Point PointOf(const Site3& site) {
  return MakePoint<Point>([&](std::size_t axis) { return site[axis]; });
}

// Sites are numbered with x varying fastest.
[[gnu::always_inline]] inline std::ptrdiff_t IndexOfSite(const Site3& size, const Site3& site) {
  return (std::ptrdiff_t{site[2]} * size[1] + site[1]) * size[0] + site[0];
}

// Calls `visit(site, offset)` for each site of a grid in the region, in the order of their indexes.
template <GridPoint Point, class Visit>
void ForEachSiteIn(const Geometry& geometry, const Region& asked, Visit visit) {
  const Region region = geometry.Checked(asked);
  const SiteRange xs = geometry.SitesAlong(region, 0);
  const SiteRange ys = geometry.SitesAlong(region, 1);
  const auto consider = [&](const Point& site) {
    const Coordinates offset = geometry.Offset(region.centre, ToCoordinates(site));
    if (Geometry::Covers(region, offset)) visit(site, ToPoint<Point>(offset));
  };
  geometry.SitesAlong(region, 2).ForEach([&](int z) {
    ys.ForEach([&](int y) { xs.ForEach([&](int x) { consider(PointOf<Point>({x, y, z})); }); });
  });
}

template <class Point>
Region BoxAround(const Point& centre, const Point& reach) {
  return {ToCoordinates(centre), ToCoordinates(reach), Region::Shape::kBox};
}
// Sets `reach` to the region's in whole sites, unless that is negative or huge.
template <GridPoint Point>
[[gnu::always_inline]] inline bool FindWholeReach(const Region& region, Site3& reach) {
  return AlongAllAxes<Point>([&](std::size_t axis) {
    if (!(region.reach[axis] >= 0 && region.reach[axis] < 0x1p30)) return false;
    reach[axis] = static_cast<int>(region.reach[axis]);
    return true;
  });
}

template <GridPoint Point>
Point ReachOf(const GridNeighbourhood& around) {
  return PointOf<Point>({around.radius, around.radius, around.radius});
}

// Visits the offsets within `reach` row by row: at least those that `bound` holds.
template <class Visit>
[[gnu::always_inline]] inline void ForEachOffset(const Site3& reach, const GridNeighbourhood& bound,
                                                 Visit visit) {
  for (int z = -reach[2]; z <= reach[2]; ++z) {
    for (int y = -reach[1]; y <= reach[1]; ++y) {
      for (int last = bound.HalfWidth(y, z), x = -last; x <= last; ++x) visit(Site3{x, y, z});
    }
  }
}

// Whether the sites up to `radius` from the centre neither wrap nor meet a wall.
template <GridPoint Point>
bool IsAwayFromEdges(const Point& size, const Site3& centre, int radius) {
  return AlongAllAxes<Point>([&](std::size_t axis) {
    return centre[axis] >= radius && centre[axis] < ToSite3(size)[axis] - radius;
  });
}

// Those sites of a neighbourhood that are `wanted`, each once, row by row.
template <GridPoint Point, class Wanted>
std::vector<Point> SitesAround(const Geometry& geometry, const Point& centre,
                               const GridNeighbourhood& around, Wanted wanted) {
  constexpr std::size_t kBatch = 32;
  around.Check(geometry);
  std::vector<Point> sites;
  // No branch depends on what is wanted, since it would be unpredictable.
  std::array<Point, kBatch> batch;
  std::size_t count = 0;
  const auto flush = [&] {
    sites.reserve(kBatch);
    sites.insert(sites.end(), batch.begin(), batch.begin() + std::exchange(count, 0));
  };
  const auto consider = [&](const Point& site) {
    batch[count] = site;
    count += wanted(site) ? 1 : 0;
    if (count == kBatch) flush();
  };
  const Site3 middle = ToSite3(centre);
  const Point reach = ReachOf<Point>(around);
  if (IsAwayFromEdges(ToPoint<Point>(geometry.extent), middle, around.radius)) {
    ForEachOffset(ToSite3(reach), around, [&](const Site3& offset) {
      if (around.Holds(offset, middle[1])) consider(centre + PointOf<Point>(offset));
    });
  } else {
    ForEachSiteIn<Point>(geometry, BoxAround(centre, reach),
                         [&](const Point& site, const Point& offset) {
                           if (around.HoldsSiteAt(ToSite3(offset), middle[1], geometry))
                             consider(site);
                         });
  }
  if (count > 0) flush();
  return sites;
}

}  // namespace detail

// The extent of a space or field, which covers [0, size) along each axis.
template <detail::AnyPoint Point>
class Shape {
 public:
  Shape(const Point& size, bool torus)
      : geometry_{detail::kDimensions<Point>, detail::ToCoordinates(size, 1), torus,
                  detail::GridPoint<Point>},
        size_(size) {}

  Point size() const { return size_; }
  bool Contains(const Point& point) const {
    return detail::AlongAllAxes<Point>([&](std::size_t axis) {
      return detail::Along(point, axis) >= 0 &&
             detail::Along(point, axis) < detail::Along(size_, axis);
    });
  }
  // Wraps a point around a torus, or stops it at the walls.
  Point Confine(const Point& point) const {
    if (Contains(point)) return point;
    return detail::ToPoint<Point>(geometry_.Confined(detail::ToCoordinates(point)));
  }
  // The shortest vector from one point to another, which on a torus may wrap around.
  Point Offset(const Point& from, const Point& to) const {
    Point direct = Confine(to) - Confine(from);
    if (!geometry_.torus) return direct;
    return detail::MakePoint<Point>([&](std::size_t axis) {
      return detail::Geometry::ShorterWay(detail::Along(direct, axis), detail::Along(size_, axis));
    });
  }
  Point RandomPoint(Random& random) const {
    return detail::MakePoint<Point>(
        [&](std::size_t axis) { return random.Uniform() * geometry_.extent[axis]; });
  }

  // The sites of a neighbourhood, each once, row by row. It wraps around a torus and ends at a
  // wall.
  std::vector<Point> Around(const Point& centre, const GridNeighbourhood& around) const {
    static_assert(detail::GridPoint<Point>, "only a grid or a field has neighbourhoods");
    return detail::SitesAround(geometry_, centre, around, [](const Point&) { return true; });
  }
  // One of those, each equally likely. Away from the edges it needs no list.
  [[gnu::always_inline]] Point RandomPoint(Random& random, const Point& centre,
                                           const GridNeighbourhood& around) const {
    const detail::Site3 site = detail::ToSite3(centre);
    const int radius = around.radius;
    around.Check(geometry_);
    if (radius == 0 || !detail::IsAwayFromEdges(size_, site, radius))
      return detail::PointOf<Point>(RandomSiteAtEdge(random, site, around));
    while (true) {
      const detail::Site3 offset = detail::ToSite3(detail::MakePoint<Point>(
          [&](std::size_t /*axis*/)
              __attribute__((always_inline)) { return random.Below(2 * radius + 1) - radius; }));
      if (around.Holds(offset, site[1]))
        return detail::MakePoint<Point>(
            [&](std::size_t axis) { return site[axis] + offset[axis]; });
    }
  }

  const detail::Geometry& geometry() const { return geometry_; }

 private:
  [[gnu::noinline]] detail::Site3 RandomSiteAtEdge(Random& random, detail::Site3 centre,
                                                   GridNeighbourhood around) const {
    const std::vector<Point> sites = Around(detail::PointOf<Point>(centre), around);
    if (sites.empty()) throw ModelError("the neighbourhood has no site to choose");
    return detail::ToSite3(random.Pick(sites));
  }

  detail::Geometry geometry_;
  Point size_;
};

template <detail::AnyPoint Point>
Shape<Point> Torus(const Point& size) {
  return {size, true};
}
template <detail::AnyPoint Point>
Shape<Point> Walled(const Point& size) {
  return {size, false};
}

}  // namespace pdesmas
