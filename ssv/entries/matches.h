#pragma once

#include <cstddef>

#include "../geometry/geometry.h"

namespace pdesmas::detail {

// What a range read found.
struct Matches {
  const std::byte** entries = nullptr;
  std::size_t count = 0;

  // Null unless the range or its centre wraps around a torus; otherwise an offset is a plain
  // difference.
  const Geometry* wrap = nullptr;
};

}  // namespace pdesmas::detail
