#pragma once

#include <cstddef>

#include "../geometry/geometry.h"

namespace pdesmas::detail {

// What a range read found.
struct Matches {
  const std::byte** entries = nullptr;
  std::size_t count = 0;

  // The torus, if the range or its centre wraps around it. Null if offsets are plain differences.
  const Geometry* wrap = nullptr;
};

}  // namespace pdesmas::detail
