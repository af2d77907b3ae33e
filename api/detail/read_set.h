#pragma once

#include <vector>

#include "../../ssv/arcs.h"
#include "../../ssv/geometry/geometry.h"

namespace pdesmas::detail {

// What a speculative cycle has read of the immediate stores.
struct ReadSet {
  struct Range {
    Region region;
    StoreId store;
  };

  // Stores whose numbers differ by a multiple of 64 share a bit, and far ids may share a name. That
  // can only make a sound cycle seem premature.
  static std::uint64_t BitOf(StoreId store) { return std::uint64_t{1} << Raw(store) % 64; }
  static std::uint64_t NameOf(StoreId store, std::uint64_t item) { return item << 16 | Raw(store); }
  static StoreId StoreIn(std::uint64_t name) { return static_cast<StoreId>(name); }

  // An item is a variable's value, a site's index, or the id of an agent in a roster or network.
  void Add(StoreId store, std::uint64_t item);
  void Add(StoreId store, const Region& region);
  // The arcs must lie in a row.
  void AddEnds(StoreId roster, const Arcs& arcs);
  void clear() {
    stores = whole_stores = 0;
    items.clear();
    ranges.clear();
  }

  // BitOf each store that it has read, and of each that it has read too much of to list.
  std::uint64_t stores = 0;
  std::uint64_t whole_stores = 0;
  std::vector<std::uint64_t> items;
  std::vector<Range> ranges;

 private:
  bool HasRoom(StoreId store, std::size_t more);
};

}  // namespace pdesmas::detail
