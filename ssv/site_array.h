#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "../core/memory/pages.h"
#include "geometry/lattice.h"

namespace pdesmas::detail {

// Where in memory an array has its element for each site, for prefetching.
class SiteArray {
 public:
  // Along each axis it has `counts` elements, and `scales` of them for a site.
  SiteArray(const void* start, std::size_t element_size, const std::array<std::size_t, 3>& counts,
            const Coordinates& scales = {1, 1, 1})
      : start_(static_cast<const std::byte*>(start)), scales_(scales) {
    auto step = static_cast<std::int64_t>(element_size);
    for (std::size_t axis = 0; axis < counts.size(); ++axis) {
      counts_[axis] = static_cast<std::int64_t>(counts[axis]);
      steps_[axis] = std::exchange(step, step * counts_[axis]);
    }
  }

  // An array with an element for each cell.
  static SiteArray OfCells(const void* start, std::size_t element_size, const Lattice& cells) {
    return {start,
            element_size,
            {cells.bands(0), cells.bands(1), cells.bands(2)},
            {1 / cells.side(0), 1 / cells.side(1), 1 / cells.side(2)}};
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

  // Brings the sites of a box into the cache, unless they take more than `most` lines. It reads
  // them, since a processor drops most of a long run of prefetches.
  void Fetch(const Box& box, std::size_t most) const {
    const std::byte* corner = start_;
    std::array<std::int64_t, 3> spans{};
    for (std::size_t axis = 0; axis < spans.size(); ++axis) {
      const auto element = [&](double at) {
        return std::min(static_cast<std::int64_t>(at * scales_[axis]), counts_[axis] - 1);
      };
      corner += element(box.low[axis]) * steps_[axis];
      spans[axis] = element(box.high[axis]) - element(box.low[axis]) + 1;
    }
    const std::int64_t width = spans[0] * steps_[0];
    if (std::cmp_greater((width / kLine + 1) * spans[1] * spans[2], most)) return;
    for (std::int64_t row = 0; row < spans[1] * spans[2]; ++row) {
      const volatile std::byte* first =
          corner + row / spans[1] * steps_[2] + row % spans[1] * steps_[1];
      for (std::int64_t at = 0; at < width + kLine - 1; at += kLine)
        static_cast<void>(first[std::min(at, width - 1)]);
    }
  }

 private:
  static constexpr std::int64_t kLine = kCacheLine;
  const std::byte* start_;
  Coordinates scales_;
  std::array<std::int64_t, 3> counts_{};
  // The bytes from one element to the next.
  std::array<std::int64_t, 3> steps_{};
  // What Prefetch takes in for a position at the origin.
  std::intptr_t first_ = reinterpret_cast<std::intptr_t>(start_);
  std::int64_t rows_ = 1;
  std::int64_t last_in_row_ = 0;
};

}  // namespace pdesmas::detail
