#pragma once

#include <optional>

#include "core/assertion.h"
#include "ssv/chain_index.h"
#include "ssv/site_array.h"
#include "ssv/store.h"
#include "ssv/store_parts.h"

namespace pdesmas::detail {

// A store of fixed-size images that keeps the present in place and the past as undo records in the
// worker's history, chained for each cell from the latest key and name back. A write in key order
// costs one record; only a late write, or a read of the past, walks the chain. A chain gets an
// index once a write has had a long walk.
class UndoStore : public Store {
 public:
  Revision Write(const Key& key, Item item, Bytes image) final;
  // As Write, for a write that is known to be later than all others to its cell.
  Revision Append(const Key& key, Item item, Bytes image) {
    PDESMAS_ASSERT(IsPresent(key, item.cell), "a cell's undo records are in key order");
    return Insert({&chains_[item.cell], nullptr, nullptr}, key, item, image);
  }
  // As Append, for a write that is never cancelled, and before which nothing more is read.
  Revision AppendFinal(Item item, Bytes image) { return Replace({}, item, image, former_.data()); }
  Revision Cancel(const Key& key, Item item) final;
  void Export(CellIndex cell, Buffer& out) const final;
  void Import(CellIndex cell, Reader& in) final;
  void Drop(CellIndex cell) override {
    chains_[cell] = Link::kNone;
    indexes_.erase(cell);
  }
  void Collect(const Key& gvt) final;

  // Its array with an element for each site or cell, for prefetching.
  virtual std::optional<SiteArray> ArrayBySite() const { return std::nullopt; }

  const Key& latest_write() const { return latest_write_; }
  // Whether a read at `key` sees all that has been written, in the store or in one cell.
  bool IsPresent(const Key& key) const { return latest_write_ < key; }
  bool IsPresent(const Key& key, CellIndex cell) const {
    if (IsPresent(key)) return true;
    const Undo* undo = parts_.history.Find<Undo>(chains_[cell]);
    return undo == nullptr || undo->key < key;
  }

 protected:
  UndoStore(const StoreParts& parts, CellIndex cells, std::size_t image_size);

  // Sets the item's present image. If the item had one, copies that to `former` and returns true.
  virtual bool Exchange(Item item, Bytes image, std::byte* former) = 0;
  virtual void ExportPresent(CellIndex cell, Buffer& out) const = 0;
  virtual void ImportPresent(CellIndex cell, Reader& in) = 0;

  // Calls `restore(name, image)` for each write that a read at `key` must not see, latest first.
  template <class Restore>
  void UndoBackTo(const Key& key, CellIndex cell, Restore restore) const {
    for (Undo* undo = parts_.history.Find<Undo>(chains_[cell]); undo != nullptr && key <= undo->key;
         undo = parts_.history.Find<Undo>(undo->earlier)) {
      restore(undo->name, ImageOf(*undo));
    }
  }
  std::size_t image_size() const { return image_size_; }

  const StoreParts parts_;

 private:
  // What the item held before the write at `key`. The image follows.
  struct alignas(kAlignment) Undo {
    Key key;
    Link earlier;
    std::uint64_t name : 63;
    std::uint64_t existed : 1;
    std::byte* image() { return reinterpret_cast<std::byte*>(this + 1); }
  };
  // Where a key belongs in a chain.
  struct Spot {
    Link* link;
    // The item's record with exactly that key, and its record with the next later key. Either may
    // be null.
    Undo* same;
    Undo* next;
  };

  Bytes ImageOf(Undo& undo) const { return {undo.image(), undo.existed != 0 ? image_size_ : 0}; }
  void SetImage(Undo& undo, Bytes image) const;
  Undo& Insert(Link& link, const Key& key, Item item);
  Revision Insert(const Spot& spot, const Key& key, Item item, Bytes image);
  Spot Locate(const Key& key, Item item);
  // Leaves `same` null.
  Spot Walk(const Key& key, Item item);
  ChainIndex* IndexOf(CellIndex cell) {
    const auto found = indexes_.find(cell);
    return found == indexes_.end() ? nullptr : &found->second;
  }
  Revision Replace(const Spot& spot, Item item, Bytes image, std::byte* former);

  ZeroedArray<Link> chains_;
  std::map<CellIndex, ChainIndex> indexes_;
  std::size_t image_size_;
  Key latest_write_;
  Buffer former_;
};

}  // namespace pdesmas::detail
