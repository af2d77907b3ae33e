#pragma once

#include <array>
#include <vector>

#include "entries.h"

namespace pdesmas::detail {

// Adjacent slots that belong together: the entries of a cell, or the arcs of an agent.
struct SlotRun {
  static constexpr std::uint32_t kMostSlots = (1 << 27) - 1;

  Slot first = 0;
  std::uint32_t count : 27 = 0;
  // It has room for 2^order. If this is 0 it is tight, and has room for no more than it holds.
  std::uint32_t order : 5 = 0;

  Slot end() const { return first + count; }
  bool is_full() const { return order == 0 || count == std::uint32_t{1} << order; }
  // Runs must shrink, or a moving cluster would leave a large one in every cell on its way.
  bool is_too_large() const { return order > 3 && count < std::uint32_t{1} << (order - 2); }
};

// Shares out the slots of some columns among runs.
class RunAllocator {
 public:
  // The columns need this many slots.
  Slot end() const { return end_; }

  // Each throws a LimitError if there are too few slots left.
  // An empty run with room for at least `count`.
  SlotRun Take(std::size_t count);
  // The first of exactly `count` slots, which can never be given back.
  Slot TakeTight(std::size_t count);

  void Give(SlotRun run) {
    if (run.order > 0) free_[run.order].push_back(run.first);
  }

 private:
  Slot end_ = 0;
  std::array<std::vector<Slot>, 32> free_;
};

}  // namespace pdesmas::detail
