#include "ssv/lists/list_store.h"

#include "core/serial/serialise.h"

namespace pdesmas::detail {

// A pointer that is not a head is the first member of the previous entry's links.
std::size_t ListStore::ListOf(std::byte* entry) const {
  std::byte** from = LinksOf(entry, image_size()).from;
  while (std::less()(from, heads()) || !std::less()(from, heads() + lists_))
    from = reinterpret_cast<ListLinks*>(from)->from;
  return static_cast<std::size_t>(from - heads());
}

void ListStore::AddCopy(const std::byte* entry) {
  std::byte* copy = copies_.Take();
  CopyPadded(copy, entry, image_size());
  Attach(copy);
  OnCopyAdded(copy);
}

void ListStore::RemoveCopy(std::byte* copy) {
  Detach(copy);
  OnCopyRemoved(copy);
  copies_.Give(copy);
}

void ListStore::ReplaceByCopy(std::byte* attached) {
  Detach(attached);
  AddCopy(attached);
}

bool ListStore::Exchange(Item item, Bytes image, std::byte* former) {
  std::byte* const copy = Locate(item);
  if (copy != nullptr) {
    if (former != nullptr) CopyPadded(former, copy, image_size());
    RemoveCopy(copy);
  }
  if (!image.empty()) AddCopy(image.data());
  return copy != nullptr;
}

void ListStore::Drop(CellIndex cell) {
  UndoStore::Drop(cell);
  ForEachIn(cell, [this](std::byte* copy) { RemoveCopy(copy); });
}

void ListStore::ExportPresent(CellIndex cell, Buffer& out) const {
  Buffer entries;
  ForEachIn(cell, [&](const std::byte* entry) { entries.Append({entry, image_size()}); });
  Encode(out, entries);
}

void ListStore::ImportPresent(CellIndex /*cell*/, Reader& in) {
  for (Reader entries(DecodeSized(in)); !entries.done();)
    AddCopy(entries.Take(image_size()).data());
}

void ListStore::Redistribute(std::size_t lists, const std::function<void()>& adopt) {
  const ZeroedArray<std::byte*> old = std::exchange(heads_, {lists, density_});
  adopt();
  for (std::byte* entry : std::span(&old[0], std::exchange(lists_, lists))) {
    while (entry != nullptr) {
      std::byte* const moving = std::exchange(entry, Next(entry));
      AddToList(HeadFor(moving), moving, image_size());
    }
  }
}

}  // namespace pdesmas::detail
