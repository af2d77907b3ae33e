#include "ssv/undo_store.h"

#include <stdexcept>

#include "core/serial/serialise.h"

namespace pdesmas::detail {

UndoStore::UndoStore(const StoreParts& parts, CellIndex cells, std::size_t image_size)
    : parts_(parts),
      chains_(cells, parts.density),
      image_size_(image_size),
      latest_write_{Time(-1)} {
  former_.Extend(image_size);
}

void UndoStore::SetImage(Undo& undo, Bytes image) const {
  undo.existed = image.empty() ? 0 : 1;
  if (!image.empty()) CopyBytes(undo.image(), image);
}

UndoStore::Undo& UndoStore::Insert(Link& link, const Key& key, Item item) {
  const History::Slot slot = parts_.history.Append(key, sizeof(Undo) + Padded(image_size_));
  if (latest_write_ < key) latest_write_ = key;
  if (ChainIndex* index = IndexOf(item.cell)) index->Add(key, item.name, slot.link);
  return *new (slot.data) Undo{key, std::exchange(link, slot.link), item.name, 0};
}

UndoStore::Spot UndoStore::Walk(const Key& key, Item item) {
  const History& history = parts_.history;
  Spot spot{&chains_[item.cell], nullptr, nullptr};
  if (const ChainIndex* index = IndexOf(item.cell)) {
    Undo* const after = history.Find<Undo>(index->After(key, item.name));
    return {after != nullptr ? &after->earlier : spot.link, nullptr,
            history.Find<Undo>(index->OfItemAfter(key, item.name))};
  }
  std::size_t steps = 0;
  for (Undo* undo = history.Find<Undo>(*spot.link);
       undo != nullptr && (key < undo->key || (key == undo->key && item.name < undo->name));
       undo = history.Find<Undo>(*spot.link), ++steps) {
    if (undo->name == item.name) spot.next = undo;
    spot.link = &undo->earlier;
  }
  if (steps > parts_.limits.steps_in_a_walk) {
    parts_.mechanisms.Count(Mechanism::kChainIndex);
    ChainIndex& index = indexes_[item.cell];
    for (Link link = chains_[item.cell]; const Undo* undo = history.Find<Undo>(link);
         link = undo->earlier)
      index.Add(undo->key, undo->name, link);
  }
  return spot;
}

UndoStore::Spot UndoStore::Locate(const Key& key, Item item) {
  if (latest_write_ < key) return {&chains_[item.cell], nullptr, nullptr};
  Spot spot = Walk(key, item);
  Undo* const undo = parts_.history.Find<Undo>(*spot.link);
  if (undo != nullptr && undo->key == key && undo->name == item.name) spot.same = undo;
  return spot;
}

void UndoStore::Collect(const Key& gvt) {
  for (auto& [cell, index] : indexes_) index.RemoveBefore(gvt);
  std::erase_if(indexes_, [](const auto& indexed) { return indexed.second.empty(); });
}

// The value that a write stored is in the undo record of the item's next write or, if there is
// none, in the present state.
Revision UndoStore::Replace(const Spot& spot, Item item, Bytes image, std::byte* former) {
  if (spot.next == nullptr) {
    const bool existed = Exchange(item, image, former);
    return {{former, existed ? image_size_ : 0}, image, Key::Last()};
  }
  const Bytes before = ImageOf(*spot.next);
  if (!before.empty()) CopyBytes(former, before);
  SetImage(*spot.next, image);
  return {{former, before.size()}, image, spot.next->key};
}

Revision UndoStore::Write(const Key& key, Item item, Bytes image) {
  const Spot spot = Locate(key, item);
  if (spot.same != nullptr) return Replace(spot, item, image, former_.data());
  return Insert(spot, key, item, image);
}

[[gnu::flatten]] Revision UndoStore::Insert(const Spot& spot, const Key& key, Item item,
                                            Bytes image) {
  Undo& undo = Insert(*spot.link, key, item);
  const Revision revision = Replace(spot, item, image, undo.image());
  undo.existed = revision.before.empty() ? 0 : 1;
  return revision;
}

Revision UndoStore::Cancel(const Key& key, Item item) {
  const Spot spot = Locate(key, item);
  if (spot.same == nullptr) throw std::logic_error("a cancelled write was never made");
  *spot.link = spot.same->earlier;
  if (ChainIndex* index = IndexOf(item.cell)) index->Remove(key, item.name);
  return Replace(spot, item, ImageOf(*spot.same), former_.data());
}

void UndoStore::Export(CellIndex cell, Buffer& out) const {
  ExportPresent(cell, out);
  for (Undo* undo = parts_.history.Find<Undo>(chains_[cell]); undo != nullptr;
       undo = parts_.history.Find<Undo>(undo->earlier)) {
    Encode(out, std::pair(undo->key, std::uint64_t{undo->name}));
    EncodeSized(out, ImageOf(*undo));
  }
}

void UndoStore::Import(CellIndex cell, Reader& in) {
  ImportPresent(cell, in);
  for (Link* link = &chains_[cell]; !in.done();) {
    const auto [key, name] = Decoded<std::pair<Key, std::uint64_t>>(in);
    Undo& undo = Insert(*link, key, {cell, name});
    SetImage(undo, DecodeSized(in));
    link = &undo.earlier;
  }
}

}  // namespace pdesmas::detail
