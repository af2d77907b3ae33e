#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Prefetches what the coming cycles will touch, a few events (a burst) at a time. Each step from an
// event to its agent, and on to the cells around it, is a cache miss that depends on the step
// before. So each step runs one burst ahead of the next. Bursts are short, because a processor
// keeps only a few dozen misses in flight.
class Prefetcher {
 public:
  explicit Prefetcher(WorkerState& worker) : worker_(worker) {}

  // Call before each slice of cycles.
  void Plan();

  // Call after each event is taken from the event list.
  [[gnu::always_inline]] void Step() {
    if (needed_ && worker_.event_list.taken() % kBurst == 1 &&
        worker_.event_list.Ahead() != nullptr)
      Burst();
  }

 private:
  static constexpr std::size_t kBurst = 4;
  static_assert(4 * kBurst <= PendingSet::kMostAhead);

  using Events = std::span<const SortItem>;

  // The stores that one kind has read, and that have the same extent as its own space.
  struct ReadPattern {
    struct Range {
      const Lattice* lattice;
      const EntryStore* entries;
      double reach;
    };
    std::uint64_t seen = 0;
    std::vector<const FieldStore*> fields;
    std::vector<Range> spaces;
  };

  void Learn(std::size_t kind);
  void Burst();
  void FetchAgents(Events events) const;
  void FetchContents(Events events) const;
  void FetchSurroundings(Events events);
  void FetchAround(std::span<const Coordinates> positions, const ReadPattern& pattern);
  void FetchBlocks();

  WorkerState& worker_;
  bool needed_ = false;
  // Whether state saving will copy what some agents' containers hold.
  bool fetches_contents_ = !worker_.plan.irreversible() &&
                           std::ranges::any_of(worker_.definition.kinds, &KindSpec::owns_memory);
  // By kind. Empty where cycles run in order of place, or nothing has a place.
  std::vector<ReadPattern> patterns_;
  // The cells whose entries the next burst will fetch.
  std::vector<std::pair<const EntryStore*, CellIndex>> cells_;
};

}  // namespace pdesmas::detail
