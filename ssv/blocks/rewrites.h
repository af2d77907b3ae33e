#pragma once

#include "../../core/ids.h"
#include "../../core/memory/bytes.h"
#include "../../core/memory/pages.h"

namespace pdesmas::detail {

// New entries for agents that are already in a space, at most one for each.
struct Rewrites {
  struct Cells {
    CellIndex from;
    CellIndex to;
  };
  DenseVector<Cells> cells;
  Buffer entries = Buffer::Dense();

  [[gnu::always_inline]] void Add(CellIndex from, CellIndex to, Bytes entry) {
    cells.push_back({from, to});
    CopyPadded(entries.Extend(entry.size()), entry.data(), entry.size());
  }
  void clear() {
    cells.clear();
    entries.clear();
  }
};

}  // namespace pdesmas::detail
