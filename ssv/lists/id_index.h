#pragma once

#include <utility>

#include "core/key.h"
#include "core/memory/pages.h"
#include "ssv/entry.h"
#include "ssv/lists/list_links.h"

namespace pdesmas::detail {

// A hash table of entries by id, whose chains run through the entries themselves.
class IdIndex {
 public:
  // Each entry has a ListLinks for the index at this offset.
  explicit IdIndex(std::size_t links) : links_(links) {}

  void Add(std::byte* entry) {
    if (++size_ > heads_.size()) Resize(4 * heads_.size());
    Link(entry);
  }
  void Remove(std::byte* entry) {
    RemoveFromList(entry, links_);
    // A nearly empty table would miss the cache at each use.
    if (--size_ < heads_.size() / 32 && heads_.size() > kCachedHeads) Resize(heads_.size() / 4);
  }
  // An entry with this id that is `wanted`, or null.
  template <class Wanted>
  std::byte* Find(AgentId id, Wanted wanted) {
    std::byte* entry = HeadFor(id);
    while (entry != nullptr && (EntryLayout::Head(entry).id != id || !wanted(entry)))
      entry = LinksOf(entry, links_).next;
    return entry;
  }

 private:
  static constexpr std::size_t kCachedHeads = 4096;

  std::byte*& HeadFor(AgentId id) { return heads_[Mix(Raw(id)) & (heads_.size() - 1)]; }
  void Link(std::byte* entry) { AddToList(HeadFor(EntryLayout::Head(entry).id), entry, links_); }
  [[gnu::noinline]] void Resize(std::size_t heads) {
    for (std::byte* entry : std::exchange(heads_, DenseVector<std::byte*>(heads))) {
      while (entry != nullptr) Link(std::exchange(entry, LinksOf(entry, links_).next));
    }
  }

  std::size_t links_;
  std::size_t size_ = 0;
  DenseVector<std::byte*> heads_ = DenseVector<std::byte*>(16);
};

}  // namespace pdesmas::detail
