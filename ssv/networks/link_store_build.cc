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

// Calls `visit(run, slot of the other end, index of the link)` for each arc that is kept, of the
// part's agents.
template <class Visit>
void LinkStore::ForEachGathered(Part part, Visit visit) const {
  constexpr std::size_t kLead = 32;
  const std::size_t first = kKept + part.First(nodes_.end());
  const std::size_t count = kKept + part.End(nodes_.end()) - first;
  const auto run_of = [&](const std::array<Slot, 2>& link, std::size_t end) -> SlotRun& {
    return runs_[(link[end] & ~kKept) * ways_ + end * (ways_ - 1)];
  };
  for (std::size_t i = 0; i < gathered_.size(); ++i) {
    const auto& link = gathered_[i];
    const auto& ahead = gathered_[std::min(i + kLead, gathered_.size() - 1)];
    for (std::size_t end = 0; end < link.size(); ++end) {
      Prefetch(ahead[end] - first < count ? &run_of(ahead, end) : nullptr);
      if (link[end] - first < count) visit(run_of(link, end), link[1 - end] & ~kKept, i);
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

// A counting sort by agent, in which each thread takes the arcs of some agents. Until the runs are
// laid out, `first` counts their arcs.
void LinkStore::Build() {
  constexpr double kLinksWorthAThread = 100'000;
  if (gathered_.empty()) return;
  Team& team = parts_.team;
  const std::uint32_t threads =
      team.ThreadsFor(static_cast<double>(gathered_.size()), kLinksWorthAThread);
  RunToChange(nodes_.end(), true);
  team.Run(threads, threads, [&](Part part) {
    ForEachGathered(part, [](SlotRun& run, Slot /*other*/, std::size_t /*link*/) { ++run.first; });
  });
  const std::span runs(&runs_[0], nodes_.end() * ways_);
  for (SlotRun& run : runs) {
    RequireRoomFor(run.first);
    if (run.first > 0) run.first = allocator_.TakeTight(run.first);
  }
  GrowColumns();
  const std::size_t size = layout_.state_size();
  const auto id = [&](Slot end) { return nodes_.entries().IdOf(end); };
  team.Run(threads, threads, [&](Part part) {
    ForEachGathered(part, [&](SlotRun& run, Slot other, std::size_t link) {
      ends_[run.end()] = other;
      CopyBytes(StateIn(run.first + run.count++), {gathered_states_.data() + link * size, size});
    });
    std::vector<std::pair<AgentId, Slot>> order;
    Buffer states;
    for (std::size_t i = part.First(nodes_.end()) * ways_; i < part.End(nodes_.end()) * ways_;
         ++i) {
      const std::span ends(&ends_[runs[i].first], runs[i].count);
      if (std::ranges::adjacent_find(ends, std::greater_equal(), id) != ends.end())
        SortArcs(runs[i], order, states);
    }
  });
  for (std::size_t i = 0; i < runs.size() && nodes_.end() > nodes_.entries().dense + 1; ++i) {
    if (runs[i].count > 0) nodes_.Hold(id(static_cast<Slot>(i / ways_)));
    for (const Slot end : std::span(&ends_[runs[i].first], runs[i].count)) nodes_.Hold(id(end));
  }
  for (const auto& link : std::exchange(gathered_, {})) {
    for (const Slot end : link) nodes_.Release(end & ~kKept);
  }
  gathered_states_ = {};
}

}  // namespace pdesmas::detail
