#pragma once

#include <cstddef>

#include "ssv/geometry.h"

namespace pdesmas::detail {

// What a range read found.
struct Matches {
  const std::byte** entries = nullptr;
  std::size_t count = 0;
  Coordinates centre{};
  // Null unless the range wraps around a torus; otherwise an offset is a plain difference.
  const Geometry* wrap = nullptr;
};

}  // namespace pdesmas::detail
