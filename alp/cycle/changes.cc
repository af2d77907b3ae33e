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

Change& Changes::Edit(const RecordLayout& layout, Match read, Arena& arena) {
  if (Change* change = Find(read.entries->IdOf(read.slot))) return *change;
  const std::span entry(arena.Allocate(layout.entry.size()), layout.entry.size());
  read.entries->Get(read.slot, entry.data());
  return list_.emplace_back(Change{Change::What::kAlter, &layout, entry});
}

Matches Changes::Overlay(const StoreSpec& space, const Region& region, const Matches& stored,
                         Arena& arena) {
  const auto is_there = [&](const Change& change) { return change.layout->space == &space; };
  if (std::ranges::none_of(list_, is_there)) return stored;
  const std::byte** entries = arena.Allocate<const std::byte*>(stored.count + list_.size());
  std::size_t count = 0;
  for (const Slot slot : stored.all()) {
    if (Find(stored.entries->IdOf(slot)) == nullptr)
      entries[count++] = stored.entries->Get(slot, arena);
  }
  for (const Change& change : list_) {
    if (!change.leaves_entry() || !is_there(change)) continue;
    const Coordinates position = change.layout->entry.Position(change.bytes.data());
    if (Geometry::Covers(region, space.geometry.Offset(region.centre, position)))
      entries[count++] = change.bytes.data();
  }
  return Tabulate(space.layout(), {entries, count}, stored.wrap, arena);
}

}  // namespace pdesmas::detail
