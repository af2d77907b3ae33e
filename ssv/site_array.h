#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/memory/pages.h"
#include "ssv/geometry/geometry.h"

namespace pdesmas::detail {

// Where in memory an array has its element for each site, for prefetching.
class SiteArray {
 public:
  // `steps` are the bytes from one element to the next along each axis, and `scales` the elements
  // for a site.
  SiteArray(const void* start, const std::array<std::int64_t, 3>& steps,
            const Coordinates& scales = {1, 1, 1})
      : first_(reinterpret_cast<std::intptr_t>(start)), steps_(steps), scales_(scales) {}

  // The same array, for which Prefetch takes in the sites within `radius` of a position, in its
  // layer.
  SiteArray Around(double radius) const {
    constexpr double kMostElements = 3;
    const auto elements = [&](std::size_t axis) {
      return static_cast<std::int64_t>(std::min(std::ceil(radius * scales_[axis]), kMostElements));
    };
    const std::int64_t lines =
        std::min<std::int64_t>((2 * elements(0) + 1) * steps_[0] / std::int64_t{kCacheLine}, 8);
    SiteArray around = *this;
    around.first_ -= elements(1) * steps_[1] + (lines > 0 ? elements(0) * steps_[0] : 0);
    around.rows_ = 2 * elements(1) + 1;
    around.lines_ = std::max<std::int64_t>(lines, 1);
    return around;
  }

  // What it fetches may lie beyond the array.
  [[gnu::always_inline]] void Prefetch(const Coordinates& position) const {
    const auto along = [&](std::size_t axis) {
      return static_cast<std::int64_t>(position[axis] * scales_[axis]) * steps_[axis];
    };
    std::intptr_t row = first_ + along(0) + along(1) + (position[2] != 0 ? along(2) : 0);
    for (std::int64_t left = rows_; left > 0; --left, row += steps_[1]) {
      std::int64_t line = lines_;
      // NOLINTNEXTLINE(performance-no-int-to-ptr)
      do detail::Prefetch(reinterpret_cast<const void*>(row + --line * std::int64_t{kCacheLine}));
      while (line > 0);
    }
  }

 private:
  std::intptr_t first_;
  std::array<std::int64_t, 3> steps_;
  Coordinates scales_;
  std::int64_t rows_ = 1;
  std::int64_t lines_ = 1;
};

}  // namespace pdesmas::detail
