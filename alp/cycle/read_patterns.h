#pragma once

#include <array>
#include <vector>

#include "core/ids.h"

namespace pdesmas::detail {

// What cycles have been seen to read, so that it can be prefetched for later ones.
struct ReadPatterns {
  explicit ReadPatterns(std::size_t store_count) : radii(store_count), nearest(store_count) {}

  static std::uint64_t BitOf(StoreId store) { return std::uint64_t{1} << Raw(store) % 64; }
  bool Reads(std::size_t kind, StoreId store) const { return (stores[kind] & BitOf(store)) != 0; }

  // By kind: BitOf each field and space that it has read, and each network in which it has
  // read its own links.
  std::array<std::uint64_t, 256> stores{};
  // By space: the radius of the last range read around the reader itself.
  std::vector<double> radii;
  // By space: a radius that has lately been enough to find the nearest agents.
  std::vector<double> nearest;
};

}  // namespace pdesmas::detail
