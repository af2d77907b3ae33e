#pragma once

#include <cstdint>

#include "../core/key.h"
#include "../core/memory/bytes.h"
#include "geometry/lattice.h"

namespace pdesmas::detail {

// What a write or its cancellation changed: reads after its key and up to `until` would have
// returned `before`, and now return `after`. An empty image means that the item is absent.
struct Revision {
  Bytes before;
  Bytes after;
  Key until;
};

// Shared state that keeps its uncommitted past. A read sees the writes whose keys are before its
// own. Writes may come in any order, and may be replaced or cancelled. An `image` is the bytes of
// an item's value.
//
// A store that is built on UndoStore gets its past from there, and need only exchange an item's
// present value, and export and import a cell's. An index of a space is built on EntryStore, which
// has the columns, and need only choose slots and visit those of a cell. Reads are not virtual:
// each sort has its own, which StoreReader calls or a StoreView opens to the model's code.
class Store {
 public:
  virtual ~Store() = default;

  // Changes the present value and keeps no undo record. Only for use when no straggler can arrive.
  virtual void Overwrite(Item item, Bytes image) = 0;
  // The Revision that Write or Cancel returns is valid until the next call.
  virtual Revision Write(const Key& key, Item item, Bytes image) = 0;
  virtual Revision Cancel(const Key& key, Item item) = 0;

  // Copies a cell with its uncommitted past, into a store that does not hold it yet.
  virtual void Export(CellIndex cell, Buffer& out) const = 0;
  virtual void Import(CellIndex cell, Reader& in) = 0;
  // Forgets a cell, so that it can be imported again.
  virtual void Drop(CellIndex cell) = 0;

  // Fossil collection: nothing before `gvt` will be read again.
  virtual void Collect(const Key& /*gvt*/) {}
};

}  // namespace pdesmas::detail
