// The order in which a worker runs its events.
#pragma once

#include <cstdint>
#include <vector>

#include "core/memory/pages.h"
#include "timewarp/event.h"

namespace pdesmas::detail {

enum class RunOrder : std::uint8_t {
  kByKey,
  // Within a stage, by the agents' cells. Valid only if the cycles of a stage commute.
  kByPlace,
};

// Compares events by a RunOrder. An event's place is its agent's cell, then its agent's id. All
// events of one agent have the same place, so they stay in key order.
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

  // Records an agent's new cell. It takes effect at the next Refresh, which must be called only
  // while no events are held in sorted order.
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
    // Within a cell, order by id as the entries are, as far as 32 bits of the id allow.
    const std::uint64_t id = Raw(event.key.agent);
    return std::uint64_t{known ? cells_[event.kind][event.slot] : 0} << 32 |
           (id >> 30 == 0 ? id : id >> 32 | 1U << 31);
  }

  bool by_place_;
  // Each agent's cell, indexed by kind and slot.
  std::vector<DenseVector<std::uint32_t>> cells_;
  DenseVector<Move> moves_;
};

}  // namespace pdesmas::detail
