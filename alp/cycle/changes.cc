#include "alp/cycle/changes.h"

#include <algorithm>

namespace pdesmas::detail {

Change* Changes::Find(AgentId id) {
  constexpr std::size_t kFewEnoughToScan = 16;
  if (list_.size() <= kFewEnoughToScan) {
    const auto found = std::ranges::find(list_, id, &Change::id);
    return found == list_.end() ? nullptr : &*found;
  }
  for (std::size_t i = index_.size(); i < list_.size(); ++i) index_[list_[i].id()] = i;
  const auto found = index_.find(id);
  return found == index_.end() ? nullptr : &list_[found->second];
}

Change& Changes::Edit(const RecordLayout& layout, const std::byte* entry, Arena& arena) {
  Change* change = Find(EntryLayout::Head(entry).id);
  const Bytes from = change != nullptr ? change->bytes : Bytes(entry, layout.entry_size);
  const std::span copy(arena.Allocate(Padded(from.size())), from.size());
  CopyBytes(copy.data(), from);
  if (change == nullptr) return list_.emplace_back(Change{Change::What::kAlter, &layout, copy});
  change->bytes = copy;
  return *change;
}

[[gnu::noinline]] Matches Changes::Overlay(const StoreSpec& space, const Region& region,
                                           const Matches& stored, Arena& arena) {
  const std::byte** entries = RoomForEntries(stored.count + list_.size(), arena);
  std::size_t count = 0;
  for (std::size_t i = 0; i < stored.count; ++i) {
    if (Find(EntryLayout::Head(stored[i]).id) == nullptr) entries[count++] = stored[i];
  }
  for (const Change& change : list_) {
    if (!change.leaves_entry() || change.layout->space != &space) continue;
    const Coordinates position = change.layout->entry.Position(change.bytes.data());
    if (Geometry::Covers(region, space.geometry.Offset(region.centre, position)))
      entries[count++] = change.bytes.data();
  }
  return {entries, count, stored.wrap};
}

}  // namespace pdesmas::detail
