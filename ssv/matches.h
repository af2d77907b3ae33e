#pragma once

#include <array>
#include <cstddef>

namespace pdesmas::detail {

// What a range read found: each entry, and its offset from the centre along each axis.
struct Matches {
  const std::byte** entries = nullptr;
  std::array<double*, 3> offsets{};
  std::size_t count = 0;
};

}  // namespace pdesmas::detail
