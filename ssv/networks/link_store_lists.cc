// A network's lists as they were in the past, and as they travel.
#include <algorithm>
#include <map>

#include "ssv/networks/link_store.h"

namespace pdesmas::detail {
namespace {

ArcEnd EndWritten(Bytes image) { return ArcLayout::End(ArcWrite::ArcOf(image).data()); }

// Appends a sorted list as it is after these writes. Of several to one arc, the last counts.
void AppendEdited(const ArcLayout& layout, Bytes arcs, std::vector<Bytes>& images, Buffer& out) {
  std::ranges::stable_sort(images, {}, EndWritten);
  for (std::size_t i = 0; i < images.size(); ++i) {
    const ArcEnd end = EndWritten(images[i]);
    if (i + 1 < images.size() && EndWritten(images[i + 1]) == end) continue;
    for (; !arcs.empty() && ArcLayout::End(arcs.data()) <= end;
         arcs = arcs.subspan(layout.size())) {
      if (ArcLayout::End(arcs.data()) < end) out.Append(arcs.first(layout.size()));
    }
    if (ArcWrite::Of(images[i]).linked != 0) out.Append(ArcWrite::ArcOf(images[i]));
  }
  out.Append(arcs);
}

}  // namespace

void AppendArcs(const ArcLayout& layout, const Arcs& arcs, bool incoming, Buffer& out) {
  std::byte* arc = out.Extend(arcs.count * layout.size());
  for (std::size_t i = 0; i < arcs.count; ++i, arc += layout.size()) {
    const std::size_t place = arcs.PlaceOf(i);
    layout.Fill(arc, EndAt(arcs.nodes->IdOf(arcs.ends[place]), incoming),
                arcs.states + place * layout.state_size());
  }
}

Arcs Tabulate(const ArcLayout& layout, Bytes arcs, Arena& arena) {
  const std::size_t count = arcs.size() / layout.size();
  const auto* const nodes =
      new (arena.Allocate<Entries>(1)) Entries{.ids = arena.Allocate<AgentId>(count)};
  Slot* const ends = arena.Allocate<Slot>(count);
  auto* const states = arena.Allocate<std::byte>(count * layout.state_size());
  for (Slot i = 0; i < count; ++i) {
    const std::byte* const arc = &arcs[i * layout.size()];
    nodes->ids[ends[i] = i] = ArcLayout::Other(arc);
    CopyBytes(states + i * layout.state_size(), {ArcLayout::State(arc), layout.state_size()});
  }
  return {nodes, ends, states, count};
}

void LinkStore::AddUndos(const Key& key, AgentId node, std::vector<Bytes>& images) const {
  if (IsPresent(key)) return;
  UndoBackTo(key, CellOf(node), [&](std::uint64_t /*name*/, Bytes image) {
    if (ArcWrite::Of(image).node == node) images.push_back(image);
  });
}

Arcs LinkStore::Edited(AgentId node, bool incoming, std::vector<Bytes> images, Arena& arena) const {
  std::erase_if(images, [&](Bytes image) { return IsIncoming(EndWritten(image)) != incoming; });
  Buffer present;
  Buffer edited;
  AppendArcs(layout_, Present(node, incoming), incoming, present);
  AppendEdited(layout_, present.bytes(), images, edited);
  return Tabulate(layout_, edited.bytes(), arena);
}

const std::byte* LinkStore::Find(const Key& key, AgentId node, ArcEnd end) const {
  const Slot place = FindIn(RunAt(nodes_.SlotOf(node), IsIncoming(end)), OtherAt(end));
  const std::byte* state = place != kNoPlace ? StateIn(place) : nullptr;
  if (IsPresent(key)) return state;
  UndoBackTo(key, CellOf(node), [&](std::uint64_t /*name*/, Bytes image) {
    if (ArcWrite::Of(image).node == node && EndWritten(image) == end)
      state = ArcWrite::StateIn(image);
  });
  return state;
}

void LinkStore::ForEachList(const Key& key, std::span<const CellIndex> cells,
                            const VisitList& visit) const {
  std::map<AgentId, std::vector<Bytes>> undos;
  Buffer list;
  const auto visit_list = [&](AgentId node, Slot slot) {
    list.clear();
    for (std::size_t way = 0; way < ways_; ++way)
      AppendArcs(layout_, ArcsOf(RunAt(slot, way == 1)), way == 1, list);
    if (auto edits = undos.extract(node))
      AppendEdited(layout_, std::exchange(list, {}).bytes(), edits.mapped(), list);
    if (!list.empty()) visit(node, list.bytes());
  };
  for (const CellIndex cell : cells) {
    if (!IsPresent(key)) {
      UndoBackTo(key, cell, [&](std::uint64_t /*name*/, Bytes image) {
        undos[ArcWrite::Of(image).node].push_back(image);
      });
    }
    nodes_.ForEachSlotIn(cell, [&](Slot slot) { visit_list(nodes_.entries().IdOf(slot), slot); });
    while (!undos.empty()) visit_list(undos.begin()->first, RosterStore::kNoSlot);
  }
}

void LinkStore::Assign(AgentId node, Bytes arcs, bool tight) {
  while (!arcs.empty()) {
    const bool incoming = IsIncoming(ArcLayout::End(arcs.data()));
    std::size_t count = 0;
    while (count * layout_.size() < arcs.size() &&
           IsIncoming(ArcLayout::End(&arcs[count * layout_.size()])) == incoming)
      ++count;
    RequireRoomFor(count);
    SlotRun& run = RunToChange(nodes_.Hold(node), incoming);
    run = tight ? SlotRun{allocator_.TakeTight(count)} : allocator_.Take(count);
    GrowColumns();
    for (; run.count < count; ++run.count, arcs = arcs.subspan(layout_.size())) {
      ends_[run.end()] = nodes_.Hold(ArcLayout::Other(arcs.data()));
      CopyBytes(StateIn(run.end()), {ArcLayout::State(arcs.data()), layout_.state_size()});
    }
  }
}

void LinkStore::ExportPresent(CellIndex cell, Buffer& out) const {
  Buffer lists;
  ForEachList(Key::Last(), {&cell, 1}, [&](AgentId node, Bytes arcs) {
    Encode(lists, node);
    EncodeSized(lists, arcs);
  });
  Encode(out, lists);
}

void LinkStore::ImportPresent(CellIndex /*cell*/, Reader& in) {
  for (Reader lists(DecodeSized(in)); !lists.done();) {
    const auto node = Decoded<AgentId>(lists);
    Assign(node, DecodeSized(lists), false);
  }
}

}  // namespace pdesmas::detail
