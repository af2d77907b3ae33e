// How a network takes its starting links.
#include <algorithm>

#include "core/errors.h"
#include "ssv/networks/link_store.h"

namespace pdesmas::detail {

void LinkStore::RequireRoomFor(std::size_t arcs) {
  if (arcs > SlotRun::kMostSlots)
    throw LimitError("an agent may start with at most 2^27 - 1 links in a network");
}

// Each gathered end holds its slot until Build has made its arcs.
void LinkStore::Gather(AgentId from, AgentId to, const std::byte* state, bool at_from, bool at_to) {
  gathered_.push_back(
      {nodes_.Hold(from) | (at_from ? kKept : 0), nodes_.Hold(to) | (at_to ? kKept : 0)});
  gathered_states_.Append({state, layout_.state_size()});
}

// Calls `visit(run, slot of the other end, index of the link)` for each arc that is kept.
template <class Visit>
void LinkStore::ForEachGathered(Visit visit) const {
  constexpr std::size_t kLead = 32;
  const auto run_of = [&](const std::array<Slot, 2>& link, std::size_t end) -> SlotRun& {
    return runs_[(link[end] & ~kKept) * ways_ + end * (ways_ - 1)];
  };
  for (std::size_t i = 0; i < gathered_.size(); ++i) {
    const auto& link = gathered_[i];
    for (std::size_t end = 0; end < link.size(); ++end) {
      Prefetch(&run_of(gathered_[std::min(i + kLead, gathered_.size() - 1)], end));
      if ((link[end] & kKept) != 0) visit(run_of(link, end), link[1 - end] & ~kKept, i);
    }
  }
}

// Keeps the last of each set of equal arcs. The other two arguments are scratch memory.
void LinkStore::SortArcs(SlotRun& run, std::vector<std::pair<AgentId, Slot>>& order,
                         Buffer& states) {
  const std::size_t size = layout_.state_size();
  order.clear();
  for (Slot i = 0; i < run.count; ++i) order.emplace_back(OtherIn(run.first + i), i);
  std::ranges::sort(order);
  states.clear();
  states.Append({StateIn(run.first), run.count * size});
  run.count = 0;
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i + 1 < order.size() && order[i + 1].first == order[i].first) continue;
    ends_[run.end()] = nodes_.SlotOf(order[i].first);
    CopyBytes(StateIn(run.first + run.count++),
              states.bytes().subspan(order[i].second * size, size));
  }
}

// A counting sort by agent. Until the runs are laid out, `first` counts their arcs.
void LinkStore::Build() {
  if (gathered_.empty()) return;
  RunToChange(nodes_.end(), true);
  ForEachGathered([](SlotRun& run, Slot /*other*/, std::size_t /*link*/) { ++run.first; });
  const std::size_t runs = nodes_.end() * ways_;
  for (SlotRun& run : std::span(&runs_[0], runs)) {
    RequireRoomFor(run.first);
    if (run.first > 0) run.first = allocator_.TakeTight(run.first);
  }
  GrowColumns();
  const std::size_t size = layout_.state_size();
  ForEachGathered([&](SlotRun& run, Slot other, std::size_t link) {
    ends_[run.end()] = other;
    CopyBytes(StateIn(run.first + run.count++), {gathered_states_.data() + link * size, size});
  });

  std::vector<std::pair<AgentId, Slot>> order;
  Buffer states;
  const auto id = [&](Slot end) { return nodes_.entries().IdOf(end); };
  for (std::size_t i = 0; i < runs; ++i) {
    SlotRun& run = runs_[i];
    if (run.count == 0) continue;
    const std::span ends(&ends_[run.first], run.count);
    if (std::ranges::adjacent_find(ends, std::greater_equal(), id) != ends.end())
      SortArcs(run, order, states);
    if (nodes_.end() == nodes_.entries().dense + 1) continue;
    nodes_.Hold(id(static_cast<Slot>(i / ways_)));
    for (const Slot end : ends.first(run.count)) nodes_.Hold(id(end));
  }
  for (const auto& link : std::exchange(gathered_, {})) {
    for (const Slot end : link) nodes_.Release(end & ~kKept);
  }
  gathered_states_ = {};
}

}  // namespace pdesmas::detail
