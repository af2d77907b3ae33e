#pragma once

#include <functional>
#include <vector>

#include "ssv/entries.h"
#include "ssv/store_spec.h"
#include "ssv/undo_store.h"

namespace pdesmas::detail {

// The entries of a space or a roster, in columns. A subclass is an index over them: it chooses each
// entry's slot, and finds the slots that a read asks for. An item is one agent in one cell, so a
// move between cells is two independent writes.
class EntryStore : public UndoStore {
 public:
  using VisitSlot = std::function<void(Slot)>;

  const Entries& entries() const { return entries_; }

  // Visits the cell's present entries, in no order.
  virtual void ForEachIn(CellIndex cell, const VisitSlot& visit) const = 0;

  // Turns what a range holds at present into what a read at `key` sees. It must lie in `cover`.
  Matches AsOf(const Key& key, const Region& region, const Lattice::Cover& cover,
               const Matches& present, Arena& arena) const;

  void Overwrite(Item item, Bytes image) final { Exchange(item, image, nullptr); }
  void Drop(CellIndex cell) override;

 protected:
  // The slots below `dense` are ids.
  EntryStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice,
             Slot dense = 0);

  // Gives the columns at least this many slots. Returns whether they have grown.
  bool Reserve(std::size_t slots) {
    if (slots <= capacity_) return false;
    parts_.team.Alone([&] { Grow(slots); });
    return true;
  }
  std::size_t capacity() const { return capacity_; }
  // The two ranges may overlap.
  void MoveSlots(Slot to, Slot from, std::size_t count) const;
  // Says whether an item is `present`, and if so copies it to `former`, unless that is null.
  bool Recall(bool present, Slot slot, std::byte* former) const {
    if (present && former != nullptr) entries_.Get(slot, former);
    return present;
  }

  const StoreSpec& spec_;
  const Lattice& lattice_;
  Entries entries_;

 private:
  void Grow(std::size_t slots);
  void ExportPresent(CellIndex cell, Buffer& out) const final;
  void ImportPresent(CellIndex cell, Reader& in) final;

  std::size_t capacity_ = 0;
  Pages ids_{0, parts_.density};
  Pages addresses_{0, parts_.density};
  std::vector<Pages> axes_;
  Pages states_{0, parts_.density};
};

}  // namespace pdesmas::detail
