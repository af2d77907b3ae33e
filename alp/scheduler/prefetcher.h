#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Prefetches what the coming cycles will touch. Each link of the chain from an event to its agent's
// surroundings is a cache miss, so each runs one burst ahead of the next. Bursts are short, because
// a processor keeps only a few dozen misses under way.
class Prefetcher {
 public:
  explicit Prefetcher(WorkerState& worker) : worker_(worker) {}

  // Before each slice of cycles.
  void Plan();

  // After each event is taken from the agenda.
  [[gnu::always_inline]] void Step() {
    if (needed_ && worker_.event_list.taken() % kBurst == 1 &&
        worker_.event_list.Ahead() != nullptr)
      Burst();
  }

 private:
  static constexpr std::size_t kBurst = 4;
  static_assert(4 * kBurst <= PendingSet::kMostAhead);

  using Events = std::span<const SortItem>;

  // The stores that one kind has read, and that lie over its own space.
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
  void FetchSurroundings(Events events);
  void FetchAround(std::span<const Coordinates> positions, const ReadPattern& pattern);
  void FetchBlocks();

  WorkerState& worker_;
  bool needed_ = false;
  // By kind. Empty where cycles run in order of place, or nothing has a place.
  std::vector<ReadPattern> patterns_;

  std::vector<std::pair<const EntryStore*, CellIndex>> cells_;
};

}  // namespace pdesmas::detail
