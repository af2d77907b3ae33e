#pragma once

#include <Eigen/Core>
#include <concepts>

#include "../../core/math/random.h"
#include "../../ssv/geometry/geometry.h"

namespace pdesmas {

// The type of a point says what a space is: doubles are continuous, ints are a grid. A field may
// also be a line, whose points are plain ints.
using Eigen::Vector2d;
using Eigen::Vector2i;
using Eigen::Vector3d;
using Eigen::Vector3i;

namespace detail {

template <class Point>
concept GridPoint =
    std::same_as<Point, int> || std::same_as<Point, Vector2i> || std::same_as<Point, Vector3i>;
template <class Point>
concept AnyPoint =
    GridPoint<Point> || std::same_as<Point, Vector2d> || std::same_as<Point, Vector3d>;

template <class Point>
inline constexpr int kDimensions = Point::SizeAtCompileTime;
template <>
inline constexpr int kDimensions<int> = 1;

template <AnyPoint Point>
Coordinates ToCoordinates(const Point& point, double unused = 0) {
  if constexpr (kDimensions<Point> == 1) {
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

// Whether `holds(axis)` is true for each of the point's axes.
template <AnyPoint Point, class Holds>
[[gnu::always_inline]] inline bool AlongAllAxes(Holds holds) {
  return holds(0U) && (kDimensions<Point> < 2 || holds(1U)) &&
         (kDimensions<Point> < 3 || holds(2U));
}

// `along(axis)` is called for x, then y, then z.
template <AnyPoint Point, class Along>
Point MakePoint(Along along) {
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
    if constexpr (detail::kDimensions<Point> == 1) {
      return point >= 0 && point < size_;
    } else {
      return (point.array() >= 0).all() && (point.array() < size_.array()).all();
    }
  }
  // Wraps a point around a torus, or stops it at the walls.
  Point Confine(const Point& point) const {
    return detail::ToPoint<Point>(geometry_.Confined(detail::ToCoordinates(point)));
  }
  // The shortest vector from one point to another, which on a torus may wrap around.
  Point Offset(const Point& from, const Point& to) const {
    return detail::ToPoint<Point>(geometry_.Offset(geometry_.Confined(detail::ToCoordinates(from)),
                                                   geometry_.Confined(detail::ToCoordinates(to))));
  }
  Point RandomPoint(Random& random) const {
    return detail::MakePoint<Point>(
        [&](std::size_t axis) { return random.Uniform() * geometry_.extent[axis]; });
  }

  const detail::Geometry& geometry() const { return geometry_; }

 private:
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
