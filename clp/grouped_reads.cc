#include "clp/grouped_reads.h"

#include <algorithm>

namespace pdesmas::detail {

bool GroupedReads::Pays(const Key& key) {
  if (next_ > 0 && probes_[next_ - 1].skip == key.agent) return false;
  if (std::exchange(size_, next_) > next_) rest_ = kRest;
  if (rest_ == 0) return true;
  --rest_;
  return false;
}

bool GroupedReads::Choose(const CellStore& space, CellIndex cell, const Region& region,
                          AgentId reader, Region& box) {
  const Entries& entries = space.entries();
  const SlotRun run = space.RunOf(cell);
  const Slot first = entries.ids[run.first] == reader ? run.first : space.PlaceOf(run, reader);
  if (first == run.end() || entries.ids[first] != reader || space.IsHole(first)) return false;

  const bool solid = entries.layout.dimensions() == 3;
  const auto along = [&](std::size_t axis, Slot slot) {
    return reinterpret_cast<const double*>(entries.axes[axis])[slot];
  };
  Coordinates low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Coordinates high{};
  next_ = size_ = chosen_ = 0;
  for (Slot slot = first; slot < run.end() && chosen_ < kMostReaders; ++slot) {
    if (space.IsHole(slot)) continue;
    const Coordinates centre{along(0, slot), along(1, slot), solid ? along(2, slot) : 0};
    probes_[chosen_++] = {centre, entries.ids[slot], nullptr};
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < centre.size(); ++axis) {
      low[axis] = centre[axis] < low[axis] ? centre[axis] : low[axis];
      high[axis] = centre[axis] > high[axis] ? centre[axis] : high[axis];
    }
  }
#pragma GCC unroll 3
  for (std::size_t axis = 0; axis < low.size(); ++axis) {
    box.centre[axis] = (low[axis] + high[axis]) / 2;
    box.reach[axis] = (high[axis] - low[axis]) / 2 + region.reach[axis];
  }
  return true;
}

void GroupedReads::Precompute(const CellStore& space, const Candidates& candidates,
                              VectorFilter filter, const FilterQuery& query) {
  room_ = candidates.room();
  if (found_.size() < chosen_ * room_) found_.resize(2 * chosen_ * room_);
  for (std::size_t i = 0; i < chosen_; ++i) probes_[i].next = found_.data() + i * room_;
  filter(query, candidates, std::span(probes_).first(chosen_));
  wrap_ = query.wraps ? &query.geometry : nullptr;
  space_ = &space;
  version_ = space.version();
  reach_ = query.region.reach;
  shape_ = query.region.shape;
  size_ = chosen_;
}

}  // namespace pdesmas::detail
