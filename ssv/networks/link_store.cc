#include "ssv/networks/link_store.h"

#include <algorithm>

#include "ssv/networks/hub.h"

namespace pdesmas::detail {

Slot PlaceInHub(const Hub& hub, std::size_t index) { return hub.arcs.nth(index)->place; }

LinkStore::LinkStore(const StoreParts& parts, const StoreSpec& spec, RosterStore& nodes)
    : UndoStore(parts, nodes.cells().count, sizeof(ArcWrite) + ArcLayout(spec.value_size).size()),
      nodes_(nodes),
      layout_(spec.value_size),
      ways_(spec.directed ? 2 : 1),
      runs_(run_count_, parts.density),
      ends_(0, Density::kDense),
      states_(0, Density::kDense),
      columns_{&nodes.entries(), nodes.entries().dense, ways_, &runs_[0],
               &ends_[0],        states_.data()} {}

LinkStore::~LinkStore() = default;

SlotRun LinkStore::RunAt(Slot node, bool incoming) const {
  const std::size_t index = node * ways_ + (incoming ? 1 : 0);
  return index < run_count_ ? runs_[index] : SlotRun();
}

SlotRun& LinkStore::RunToChange(Slot node, bool incoming) {
  const std::size_t index = node * ways_ + (incoming ? 1 : 0);
  if (index >= run_count_) {
    runs_.Grow(run_count_ = 2 * (index + 1));
    columns_.runs = &runs_[0];
  }
  return runs_[index];
}

Arcs LinkStore::ArcsOf(SlotRun run) const {
  if (run.order != ArcRuns::kHub)
    return {&nodes_.entries(), &ends_[run.first], StateIn(run.first), run.count};
  const Hub& hub = *hubs_.at(run.first);
  return {&nodes_.entries(), &ends_[0], states_.data(), hub.arcs.size(), &hub};
}

Arcs LinkStore::Present(AgentId node, bool incoming) const {
  return ArcsOf(RunAt(nodes_.SlotOf(node), incoming));
}

Slot LinkStore::PlaceIn(SlotRun run, AgentId other) const {
  const Slot* const first = &ends_[run.first];
  const auto id = [&](Slot end) { return nodes_.entries().IdOf(end); };
  return run.first + static_cast<Slot>(
                         std::ranges::lower_bound(first, first + run.count, other, {}, id) - first);
}

Slot LinkStore::FindIn(SlotRun run, AgentId other) const {
  if (run.order == ArcRuns::kHub) {
    const auto& arcs = hubs_.at(run.first)->arcs;
    const auto found = arcs.find(other);
    return found == arcs.end() ? kNoPlace : found->place;
  }
  const Slot place = PlaceIn(run, other);
  return place < run.end() && OtherIn(place) == other ? place : kNoPlace;
}

void LinkStore::GrowColumns() {
  if (allocator_.end() <= capacity_) return;
  capacity_ = std::max<std::size_t>({allocator_.end(), 2 * capacity_, 1024});
  ends_.Grow(capacity_);
  states_.Grow(capacity_ * layout_.state_size());
  columns_.ends = &ends_[0];
  columns_.states = states_.data();
}

void LinkStore::MoveArcs(Slot to, Slot from, std::size_t count) {
  std::memmove(&ends_[to], &ends_[from], count * sizeof(Slot));
  if (layout_.state_size() > 0)
    std::memmove(StateIn(to), StateIn(from), count * layout_.state_size());
}

void LinkStore::Relocate(SlotRun& run) {
  SlotRun roomy = allocator_.Take(run.count + 1);
  GrowColumns();
  MoveArcs(roomy.first, run.first, roomy.count = run.count);
  allocator_.Give(std::exchange(run, roomy));
}

Hub& LinkStore::MakeHub(SlotRun& run) {
  if (run.order == ArcRuns::kHub) return *hubs_.at(run.first);
  parts_.mechanisms.Count(Mechanism::kHub);
  while (hubs_.contains(next_hub_)) ++next_hub_;
  Hub& hub = *(hubs_[next_hub_] = std::make_unique<Hub>());
  for (Slot place = run.first; place < run.end(); ++place)
    hub.arcs.insert(hub.arcs.end(), {OtherIn(place), place});
  run = {next_hub_, 1, ArcRuns::kHub};
  return hub;
}

// Returns the new arc's place.
Slot LinkStore::Insert(SlotRun& run, AgentId other) {
  if (NeedsHub(run)) {
    if (vacant_.empty()) vacant_.push_back(allocator_.TakeTight(1));
    GrowColumns();
    const Slot place = MakeHub(run).arcs.insert({other, vacant_.back()}).first->place;
    vacant_.pop_back();
    return place;
  }
  if (run.is_full()) Relocate(run);
  const Slot place = PlaceIn(run, other);
  MoveArcs(place + 1, place, run.count++ - (place - run.first));
  return place;
}

// A hub's run keeps a count of 1 until it has no arc left.
void LinkStore::Erase(SlotRun& run, Slot place) {
  const Slot end = ends_[place];
  if (NeedsHub(run)) {
    auto& arcs = MakeHub(run).arcs;
    arcs.erase(OtherIn(place));
    vacant_.push_back(place);
    if (arcs.empty()) hubs_.erase(Slot{std::exchange(run, {}).first});
  } else {
    MoveArcs(place, place + 1, --run.count - (place - run.first));
    if (run.count == 0) allocator_.Give(std::exchange(run, {}));
    if (run.is_too_large()) Relocate(run);
  }
  nodes_.Release(end);
}

bool LinkStore::Exchange(Item /*item*/, Bytes image, std::byte* former) {
  const auto [id, linked] = ArcWrite::Of(image);
  const std::byte* const arc = ArcWrite::ArcOf(image).data();
  const ArcEnd end = ArcLayout::End(arc);
  const Slot node = nodes_.Hold(id);
  SlotRun& run = RunToChange(node, IsIncoming(end));
  const bool had_arcs = run.count > 0;
  Slot place = FindIn(run, OtherAt(end));
  if (former != nullptr) {
    CopyBytes(former, BytesOf(ArcWrite{id, place != kNoPlace ? 1U : 0U}));
    layout_.Fill(former + sizeof(ArcWrite), end, place != kNoPlace ? StateIn(place) : nullptr);
  }
  if (linked != 0) {
    if (place == kNoPlace) {
      place = Insert(run, OtherAt(end));
      ends_[place] = nodes_.Hold(OtherAt(end));
    }
    CopyBytes(StateIn(place), {ArcLayout::State(arc), layout_.state_size()});
  } else if (place != kNoPlace) {
    Erase(run, place);
  }
  if (had_arcs) nodes_.Release(node);
  if (run.count == 0) nodes_.Release(node);
  return true;
}

void LinkStore::Clear(Slot node, bool incoming) {
  if (RunAt(node, incoming).count == 0) return;
  for (SlotRun& run = RunToChange(node, incoming); run.count > 0;)
    Erase(run, run.order == ArcRuns::kHub ? PlaceInHub(*hubs_.at(run.first), 0) : run.end() - 1);
  nodes_.Release(node);
}

void LinkStore::Drop(CellIndex cell) {
  UndoStore::Drop(cell);
  std::vector<Slot> nodes;
  nodes_.ForEachSlotIn(cell, [&](Slot node) { nodes.push_back(node); });
  for (const Slot node : nodes) {
    for (std::size_t way = 0; way < ways_; ++way) Clear(node, way == 1);
  }
}

}  // namespace pdesmas::detail
