#pragma once

#include "core/memory/pages.h"
#include "core/threads/team.h"
#include "timewarp/history.h"
#include "timewarp/mechanisms.h"

namespace pdesmas::detail {

// The sizes at which an index changes its form. None changes a result. Tests lower them, so that
// small models meet every form.
struct IndexLimits {
  // To move more arcs than this aside takes longer than to change a tree.
  std::uint32_t arcs_in_a_row = 4096;
  // A cell of a continuous space that has more entries keeps holes among them. At least 1.
  std::uint32_t entries_in_a_row = 64;
  // A grid may have this many lists, which is at least 1, or this many for each entry.
  double lists = 1 << 20;
  double lists_for_an_entry = 64;
  // A longer walk along a chain of undo records gives it an index.
  std::size_t steps_in_a_walk = 256;
  // Ids are divided among at least this many cells, to leave room for agents born later.
  std::uint64_t id_cells = 1024;
};

// What the stores of one worker share.
struct StoreParts {
  History& history;
  MechanismCounts& mechanisms;
  Team& team;
  Density density;
  IndexLimits limits{};
};

}  // namespace pdesmas::detail
