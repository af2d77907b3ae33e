#pragma once

#include <array>
#include <vector>

#include "api/detail/read_set.h"

namespace pdesmas::detail {

// What cycles have been seen to read, so that it can be prefetched for later ones.
struct ReadPatterns {
  explicit ReadPatterns(std::size_t store_count) : radii(store_count), nearest(store_count) {}

  bool Reads(std::size_t kind, StoreId store) const {
    return (stores[kind] & ReadSet::BitOf(store)) != 0;
  }

  bool IsWritten(StoreId store) const { return (written & ReadSet::BitOf(store)) != 0; }
  void Merge(const ReadPatterns& other) {
    for (std::size_t kind = 0; kind < stores.size(); ++kind) stores[kind] |= other.stores[kind];
    for (std::size_t i = 0; i < radii.size(); ++i) radii[i] = std::max(radii[i], other.radii[i]);
    written |= other.written;
  }

  // BitOf each variable and field that a direct cycle has written.
  std::uint64_t written = 0;
  // By kind: BitOf each field and space that it has read, and each network in which it has
  // read its own links.
  std::array<std::uint64_t, 256> stores{};
  // By space: the radius of the last range read around the reader itself.
  std::vector<double> radii;
  // By space: a radius that has lately been enough to find the nearest agents.
  std::vector<double> nearest;
};

}  // namespace pdesmas::detail
