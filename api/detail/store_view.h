#pragma once

#include "../../clp/cell_status.h"
#include "../../core/memory/bytes.h"
#include "../../ssv/arcs.h"
#include "../../ssv/geometry/lattice.h"
#include "../../ssv/spaces/site_lists.h"
#include "../types/shape.h"
#include "read_set.h"

namespace pdesmas::detail {

// Bits for what the running cycle has changed. The stores do not show that until it ends.
struct Changed {
  static constexpr std::uint8_t kOwnEntry = 1;
  static constexpr std::uint8_t kOthers = 2;
  // Set in every cycle.
  static constexpr std::uint8_t kAlways = 4;
};

// The part of a store that a cycle may use in line, with no call into the engine. A view is closed
// until a direct cycle's call opens it, and whatever it does not cover takes that call.
struct StoreView {
  // Whether it covers the sites from `low` to `high`.
  template <GridPoint Point>
  [[gnu::always_inline]] bool Holds(const Site3& low, const Site3& high) const {
    return AlongAllAxes<Point>(
        [&](std::size_t axis) { return low[axis] >= first[axis] && high[axis] < end[axis]; });
  }

  // Whether it covers a box, which a cycle that began at `start` may read.
  template <GridPoint Point>
  [[gnu::always_inline]] bool Covers(const Coordinates& start, const Site3& centre,
                                     const Site3& reach) const {
    return AlongAllAxes<Point>([&](std::size_t axis) {
      return centre[axis] >= std::int64_t{first[axis]} + reach[axis] &&
             centre[axis] < end[axis] - reach[axis] &&
             (read_reach == HUGE_VAL ||
              std::abs(centre[axis] - start[axis]) + reach[axis] <= read_reach);
    });
  }

  [[gnu::always_inline]] bool IsPrivate(const Site3& site) const {
    return status == nullptr ||
           status[lattice->CellOf({1.0 * site[0], 1.0 * site[1], 1.0 * site[2]})] ==
               CellStatus::kOwned;
  }

  // Whether the site is in a replica that cycles have been reading.
  bool HasReplicaOf(const Site3& site) const {
    const Coordinates position{1.0 * site[0], 1.0 * site[1], 1.0 * site[2]};
    return status != nullptr && lattice->geometry().Inside(position) &&
           status[lattice->CellOf(position)] >= CellStatus::kReplica;
  }

  // Notes an item or a range that a speculative cycle reads in line.
  [[gnu::always_inline]] void Note(StoreId store, const auto& what) const {
    if (reads != nullptr) [[unlikely]]
      reads->Add(store, what);
  }

  // Null unless the cycle is speculative, and the store immediate.
  ReadSet* reads = nullptr;
  // One of these is set, by the type of the store.
  const Buffer* variable = nullptr;
  std::byte* values = nullptr;
  const SiteLists* sites = nullptr;
  const Entries* roster = nullptr;
  const ArcRuns* arcs = nullptr;

  // For a grid or a roster: the Changed bits that make it out of date for the running cycle.
  std::uint8_t outdated_by = Changed::kAlways;

  // For a field or grid: the sites, and how far from its start a cycle may read and write them.
  Site3 first{};
  Site3 end{};
  double read_reach = -1;
  double write_reach = -1;
  // For single sites of a field that need not be noted, which spares those reads a test.
  double site_reach = -1;
  // For a field in a parallel run, where only private cells may be written in line, and replicas
  // lie outside the sites above.
  const CellStatus* status = nullptr;
  const Lattice* lattice = nullptr;
};

}  // namespace pdesmas::detail
