#pragma once

#include <cstdint>

#include "core/key.h"
#include "ssv/entries/entry_store.h"
#include "ssv/geometry/lattice.h"

namespace pdesmas::detail {

// The entries in the cells of the last range read. They serve any later read whose region lies
// inside those cells, until the space is written.
struct RangeCache {
  const EntryStore* space = nullptr;
  std::uint64_t version = 0;
  Key from;
  bool wraps = false;
  Lattice::Interior interior;
  Candidates candidates;

  [[gnu::always_inline]] bool Serves(const Store* wanted, const Region& region,
                                     const Key& key) const {
    return space == wanted && version == space->version() && interior.Holds(region) && from <= key;
  }
};

}  // namespace pdesmas::detail
