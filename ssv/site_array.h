#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "../core/memory/pages.h"
#include "geometry/geometry.h"

namespace pdesmas::detail {

// Where in memory an array has its element for each site, for prefetching.
class SiteArray {
 public:
  // Along each axis it has `counts` elements, and `scales` of them for a site.
  SiteArray(const void* start, std::size_t element_size, const std::array<std::size_t, 3>& counts,
            const Coordinates& scales = {1, 1, 1})
      : scales_(scales), first_(reinterpret_cast<std::intptr_t>(start)) {
    auto step = static_cast<std::int64_t>(element_size);
    for (std::size_t axis = 0; axis < counts.size(); ++axis)
      steps_[axis] = std::exchange(step, step * static_cast<std::int64_t>(counts[axis]));
  }

  // The same array, for which Prefetch takes in the sites within `radius` of a position, in its
  // layer.
  SiteArray Around(double radius) const {
    constexpr double kMostElements = 3;
    const auto elements = [&](std::size_t axis) {
      return static_cast<std::int64_t>(std::min(std::ceil(radius * scales_[axis]), kMostElements));
    };
    SiteArray around = *this;
    around.first_ -= elements(1) * steps_[1] + elements(0) * steps_[0];
    around.rows_ = 2 * elements(1) + 1;
    around.last_in_row_ = (2 * elements(0) + 1) * steps_[0] - 1;
    return around;
  }

  // It fetches both ends of each row, which may lie beyond the array.
  [[gnu::always_inline]] void Prefetch(const Coordinates& position) const {
    const auto along = [&](std::size_t axis) {
      return static_cast<std::int64_t>(position[axis] * scales_[axis]) * steps_[axis];
    };
    std::intptr_t row = first_ + along(0) + along(1) + (position[2] != 0 ? along(2) : 0);
    const std::int64_t step = steps_[1];
    const std::int64_t last = last_in_row_;
    for (std::int64_t left = rows_; left > 0; --left, row += step) {
      detail::Prefetch(std::bit_cast<const void*>(row));
      detail::Prefetch(std::bit_cast<const void*>(row + last));
    }
  }

 private:
  Coordinates scales_;
  // The bytes from one element to the next.
  std::array<std::int64_t, 3> steps_{};
  // What Prefetch takes in for a position at the origin.
  std::intptr_t first_;
  std::int64_t rows_ = 1;
  std::int64_t last_in_row_ = 0;
};

}  // namespace pdesmas::detail
