#pragma once

#include <vector>

#include "core/bytes.h"
#include "ssv/lattice.h"

namespace pdesmas::detail {

// New entries for agents that are already in a space, at most one for each.
struct Rewrites {
  struct Move {
    CellIndex from;
    CellIndex to;
  };

  std::vector<Move> moves;
  Buffer entries;

  [[gnu::always_inline]] void Add(CellIndex from, CellIndex to, Bytes entry) {
    moves.push_back({from, to});
    CopyPadded(entries.Extend(entry.size()), entry.data(), entry.size());
  }

  void clear() {
    moves.clear();
    entries.clear();
  }
};

}  // namespace pdesmas::detail
