#pragma once

#include <optional>

#include "../entries.h"

namespace pdesmas::detail {

// A grid's index: a list of slots for each site. Slot 0 holds no entry, and ends a list. Where a
// list for each site would take too much memory, one serves a square of 2^shift sites a side.
struct SiteLists {
  // What a grid's column of positions holds for each slot.
  template <int kDimensions>
  struct Place {
    std::array<int, kDimensions> site;
    Slot next;
    Slot previous;
  };

  template <int kDimensions>
  Place<kDimensions>& PlaceOf(Slot slot) const {
    return reinterpret_cast<Place<kDimensions>*>(entries->axes[0])[slot];
  }

  template <int kDimensions>
  Slot& HeadAt(const int* site) const {
    const auto along = [&](int axis) { return static_cast<std::size_t>(site[axis] >> shift); };
    return heads[along(0) + along(1) * row + (kDimensions == 3 ? along(2) * layer : 0)];
  }

  Slot Next(Slot slot) const {
    return entries->layout.dimensions() == 2 ? PlaceOf<2>(slot).next : PlaceOf<3>(slot).next;
  }

  // Where there is no next, Link and Unlink write to the slot itself, which spares a branch. The
  // compiler would make one of a conditional.
  static Slot NextOrSelf(Slot next, Slot slot) { return next | (slot & -Slot{next == 0}); }
  template <int kDimensions>
  void Link(Slot slot, std::array<int, kDimensions> site) const {
    const Slot next = std::exchange(HeadAt<kDimensions>(site.data()), slot);
    PlaceOf<kDimensions>(NextOrSelf(next, slot)).previous = slot;
    PlaceOf<kDimensions>(slot) = {site, next, 0};
  }
  template <int kDimensions>
  void Unlink(Slot slot) const {
    const Place<kDimensions> place = PlaceOf<kDimensions>(slot);
    Slot* const head = &HeadAt<kDimensions>(place.site.data());
    Slot* const before = &PlaceOf<kDimensions>(place.previous).next;
    *(place.previous != 0 ? before : head) = place.next;
    PlaceOf<kDimensions>(NextOrSelf(place.next, slot)).previous = place.previous;
  }

  void NoteChanges(std::uint64_t count) const {
    if (changes) *changes += count;
  }

  // Takes the first slot of each of some sites' lists. Returns all of their slots but the reader's,
  // with those of each site in the order of their ids.
  Matches WholeLists(const Matches& firsts, AgentId reader, Arena& arena) const;

  const Entries* entries = nullptr;
  Slot* heads = nullptr;
  int shift = 0;
  std::size_t row = 0;
  std::size_t layer = 0;
  bool one_per_site = false;
  // Whether an entry takes the slot after its site's index, if that is free. Neighbours' states are
  // then neighbours in memory.
  bool slots_by_site = false;
  // Whether changes to attached entries are only counted.
  bool lapsed = false;
  // They are counted in any stage in which the lists may lapse.
  mutable std::optional<std::uint64_t> changes{};
};

}  // namespace pdesmas::detail
