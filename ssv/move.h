#pragma once

#include "ssv/entry.h"
#include "ssv/store.h"

namespace pdesmas::detail {

// A change in an agent's entry, as up to two independent writes.
struct Move {
  static constexpr CellIndex kNowhere = ~CellIndex{0};

  // The cell from which the entry is removed, and the cell that gets the new entry. Either may be
  // kNowhere.
  CellIndex from = kNowhere;
  CellIndex to = kNowhere;

  static Move Between(CellIndex from, CellIndex to) { return {from == to ? kNowhere : from, to}; }
  bool empty() const { return (from & to) == kNowhere; }

  // Calls `write(item, image)`, with an empty image for the removal.
  template <class Write>
  [[gnu::always_inline]] void ForEachWrite(Bytes entry, Write write) const {
    const std::uint64_t name = Raw(EntryLayout::Head(entry.data()).id);
    if (from != kNowhere) write(Item{from, name}, Bytes());
    if (to != kNowhere) write(Item{to, name}, entry);
  }
};

}  // namespace pdesmas::detail
