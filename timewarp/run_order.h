// The order in which a worker runs its events.
#pragma once

#include <cstdint>
#include <vector>

#include "core/memory/pages.h"
#include "timewarp/event.h"

namespace pdesmas::detail {

enum class RunOrder : std::uint8_t {
  kByKey,
  // Within a stage, by the agents' cells. Right only where such cycles commute.
  kByPlace,
};

// Compares events. An agent's events always share one place, so they stay in key order.
class Precedence {
 public:
  explicit Precedence(RunOrder order) : by_place_(order == RunOrder::kByPlace) {}

  bool by_place() const { return by_place_; }
  bool RunsBefore(const Event& a, const Event& b) const {
    if (by_place_ && a.key.SameStage(b.key) && PlaceOf(a) != PlaceOf(b))
      return PlaceOf(a) < PlaceOf(b);
    return a.key < b.key;
  }
  std::uint64_t RankInStage(const Event& event) const {
    return by_place_ ? PlaceOf(event) : event.key.tie;
  }

  // A move counts from the next Refresh, which must come while no events are kept in order.
  [[gnu::noinline]] void NoteMove(std::uint32_t slot, std::uint32_t kind, std::uint32_t cell) {
    if (by_place_) moves_.push_back({slot, kind, cell});
  }
  void Refresh() {
    for (const auto [slot, kind, cell] : moves_) {
      if (kind >= cells_.size()) cells_.resize(kind + 1);
      if (slot >= cells_[kind].size()) cells_[kind].resize(std::size_t{slot} + 1);
      cells_[kind][slot] = cell;
    }
    moves_.clear();
  }

 private:
  struct Move {
    std::uint32_t slot;
    std::uint32_t kind;
    std::uint32_t cell;
  };

  std::uint64_t PlaceOf(const Event& event) const {
    const bool known = event.kind < cells_.size() && event.slot < cells_[event.kind].size();
    // Within a cell by id, as entries lie, so far as 32 bits can tell.
    const std::uint64_t id = Raw(event.key.agent);
    return std::uint64_t{known ? cells_[event.kind][event.slot] : 0} << 32 |
           (id >> 30 == 0 ? id : id >> 32 | 1U << 31);
  }

  bool by_place_;
  // By kind and slot.
  std::vector<DenseVector<std::uint32_t>> cells_;
  DenseVector<Move> moves_;
};

}  // namespace pdesmas::detail
