// Doubly linked lists of entries. Each entry is followed in memory by its links.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pdesmas::detail {

struct ListLinks {
  std::byte* next = nullptr;
  // The pointer that leads to this entry. Null if the entry is in no list.
  std::byte** from = nullptr;
};

inline ListLinks& LinksOf(std::byte* entry, std::size_t entry_size) {
  return *reinterpret_cast<ListLinks*>(entry + entry_size);
}

// `entry`, or `fallback` if that is null. It takes no branch.
[[gnu::always_inline]] inline std::byte* Either(std::byte* entry, std::byte* fallback) {
  std::byte* chosen = entry != nullptr ? entry : fallback;
  asm("" : "+r"(chosen));  // or the compiler would branch on the choice in the code that follows
  return chosen;
}

// Where there is no next entry, these two write to the entry's own links. That spares a branch
// which could not be predicted.
inline void AddToList(std::byte*& head, std::byte* entry, std::size_t entry_size) {
  ListLinks& links = LinksOf(entry, entry_size);
  std::byte* const next = head;
  LinksOf(Either(next, entry), entry_size).from = &links.next;
  links = {next, &head};
  head = entry;
}

inline void RemoveFromList(std::byte* entry, std::size_t entry_size) {
  const auto [next, from] = LinksOf(entry, entry_size);
  *from = next;
  LinksOf(Either(next, entry), entry_size).from = from;
  LinksOf(entry, entry_size).from = nullptr;
}

// The heads of a grid's lists. A bucket is a square or cube of 2^shift sites a side.
struct GridBuckets {
  std::byte** heads = nullptr;
  int shift = 0;
  std::size_t row = 0;
  std::size_t layer = 0;
  // Counts the lookups and the entries that they have met, for the choice of `shift`.
  std::uint64_t uses = 0;
  // Whether the grid must be told of each change in an attached entry.
  bool watched = false;

  std::byte*& At(int x, int y, int z) const {
    return heads[static_cast<std::size_t>(z >> shift) * layer +
                 static_cast<std::size_t>(y >> shift) * row + static_cast<std::size_t>(x >> shift)];
  }
};

}  // namespace pdesmas::detail
