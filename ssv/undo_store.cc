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

UndoStore::Undo& UndoStore::Insert(Link& link, const Key& key, std::uint64_t name) {
  const History::Slot slot = parts_.history.Append(key, sizeof(Undo) + Padded(image_size_));
  if (latest_write_ < key) latest_write_ = key;
  return *new (slot.data) Undo{key, std::exchange(link, slot.link), name, 0};
}

UndoStore::Spot UndoStore::Locate(const Key& key, Item item) const {
  Spot spot{&chains_[item.cell], nullptr, nullptr};
  if (latest_write_ < key) return spot;
  for (Undo* undo = parts_.history.Find<Undo>(*spot.link); undo != nullptr && key <= undo->key;
       undo = parts_.history.Find<Undo>(*spot.link)) {
    if (undo->name == item.name) {
      (undo->key == key ? spot.same : spot.next) = undo;
      if (spot.same != nullptr) break;
    }
    spot.link = &undo->earlier;
  }
  return spot;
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
  Undo& undo = Insert(*spot.link, key, item.name);
  const Revision revision = Replace(spot, item, image, undo.image());
  undo.existed = revision.before.empty() ? 0 : 1;
  return revision;
}

Revision UndoStore::Cancel(const Key& key, Item item) {
  const Spot spot = Locate(key, item);
  if (spot.same == nullptr) throw std::logic_error("a cancelled write was never made");
  *spot.link = spot.same->earlier;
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
    Undo& undo = Insert(*link, key, name);
    SetImage(undo, DecodeSized(in));
    link = &undo.earlier;
  }
}

}  // namespace pdesmas::detail
