#pragma once

#include <span>

#include "../core/memory/pages.h"
#include "entry.h"

namespace pdesmas::detail {

// A place in the columns of a store.
using Slot = std::uint32_t;

// Entries as columns. Every read of another agent gives slots of these, whether they are a store's
// own or a copy that has been made for the reader.
struct Entries {
  // From one slot's coordinate to the next's. A continuous space has a column for each axis. A grid
  // has one for all, with room after them for the two links of a site's list.
  static constexpr std::size_t StrideOf(const EntryLayout& layout) {
    return layout.grid() ? layout.dimensions() * sizeof(int) + 2 * sizeof(Slot) : sizeof(double);
  }

  AgentId IdOf(Slot slot) const { return slot < dense ? AgentId{slot} : ids[slot - dense]; }
  std::byte* StateOf(Slot slot) const { return states + slot * layout.state_size(); }
  std::byte* CoordinateOf(Slot slot, std::size_t axis) const {
    return axes[axis] + slot * StrideOf(layout);
  }
  Coordinates PositionOf(Slot slot) const;

  // Returns the entry, which it has written to `to`.
  Bytes Get(Slot slot, std::byte* to) const;
  const std::byte* Get(Slot slot, Arena& arena) const {
    return Get(slot, arena.Allocate(layout.size())).data();
  }
  void Put(Slot slot, EntryHead head, const std::byte* body) const {
    if (slot >= dense) ids[slot - dense] = head.id;
    addresses[slot] = head.address;
    const auto put = [&](std::size_t axis, std::size_t size) {
      std::memcpy(CoordinateOf(slot, axis), body + axis * layout.coordinate_size(), size);
    };
    if (layout.dimensions() > 0) put(0, sizeof(double));  // on a grid, both x and y
    if (layout.dimensions() > 0 && !layout.grid()) put(1, sizeof(double));
    if (layout.dimensions() == 3) layout.grid() ? put(2, sizeof(int)) : put(2, sizeof(double));
    CopyBytes(StateOf(slot), {body + layout.state_in_body(), layout.state_size()});
  }
  void Put(Slot slot, const std::byte* entry) const {
    Put(slot, EntryLayout::Head(entry), EntryLayout::Body(entry));
  }

  EntryLayout layout{};
  // A slot below this is its agent's id, and `ids` starts after those.
  Slot dense = 0;
  AgentId* ids = nullptr;
  Address* addresses = nullptr;
  std::array<std::byte*, 3> axes{};
  std::byte* states = nullptr;
  // Only in a roster: whether a slot holds an entry.
  const bool* listed = nullptr;
};

// What a read by id found. `entries` is null if it found nothing.
struct Match {
  const Entries* entries = nullptr;
  Slot slot = 0;
};

// What a range read found.
struct Matches {
  const Entries* entries = nullptr;
  const Slot* slots = nullptr;
  std::size_t count = 0;
  // The torus, if the range or its centre wraps around it. Null if offsets are plain differences.
  const Geometry* wrap = nullptr;

  std::span<const Slot> all() const { return {slots, count}; }
};

// Copies entries into columns in `arena`.
Matches Tabulate(const EntryLayout& layout, std::span<const std::byte* const> entries,
                 const Geometry* wrap, Arena& arena);
inline Match Tabulate(const EntryLayout& layout, const std::byte* entry, Arena& arena) {
  return {Tabulate(layout, {&entry, 1}, nullptr, arena).entries};
}

}  // namespace pdesmas::detail
