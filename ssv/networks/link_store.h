#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "ssv/arcs.h"
#include "ssv/spaces/roster_store.h"

namespace pdesmas::detail {

// The links of a network, as runs of arcs in one set of columns. An arc holds the slot that the
// agent at its other end has in the roster. An item is one arc, so a write need not read the list,
// and its undo record does not copy it.
class LinkStore final : public UndoStore {
 public:
  using VisitList = std::function<void(AgentId node, Bytes arcs)>;

  LinkStore(const StoreParts& parts, const StoreSpec& spec, RosterStore& nodes);
  ~LinkStore() override;

  CellIndex CellOf(AgentId node) const { return nodes_.cells().Of(node); }
  // No agent in the cell has a lower id.
  std::uint64_t FirstIdOf(CellIndex cell) const { return nodes_.cells().FirstIdOf(cell); }
  const ArcLayout& layout() const { return layout_; }
  const ArcRuns& columns() const { return columns_; }

  // It stays valid until the next write.
  Arcs Present(AgentId node, bool incoming) const;
  // Appends the images that turn the agent's present arcs into those that a read at `key` sees.
  void AddUndos(const Key& key, AgentId node, std::vector<Bytes>& images) const;
  // A copy in `arena` of the present arcs, after these writes to the agent's list.
  Arcs Edited(AgentId node, bool incoming, std::vector<Bytes> images, Arena& arena) const;
  // The state of one arc as a read at `key` sees it, or null.
  const std::byte* Find(const Key& key, AgentId node, ArcEnd end) const;

  // Visits the lists of some cells that are not empty, as a read at `key` sees them, in the form in
  // which arcs travel.
  void ForEachList(const Key& key, std::span<const CellIndex> cells, const VisitList& visit) const;
  // The reverse, for an agent that has no arcs yet. Tight lists take less memory, but never give it
  // back.
  void Assign(AgentId node, Bytes arcs, bool tight);

  // For set-up. Gather takes links in any order, and which of their ends to keep. Build must
  // follow. Of equal links the last stays.
  void Gather(AgentId from, AgentId to, const std::byte* state, bool at_from, bool at_to);
  void Build();
  void Expect(std::size_t links) { gathered_.reserve(links); }

  void Overwrite(Item item, Bytes image) override { Exchange(item, image, nullptr); }
  void Drop(CellIndex cell) override;

 private:
  static constexpr Slot kNoPlace = ~Slot{0};
  // Set in a gathered end that keeps its arc.
  static constexpr Slot kKept = Slot{1} << 31;

  bool Exchange(Item item, Bytes image, std::byte* former) override;
  void ExportPresent(CellIndex cell, Buffer& out) const override;
  void ImportPresent(CellIndex cell, Reader& in) override;

  // Runs and their columns: link_store.cc.
  SlotRun RunAt(Slot node, bool incoming) const;
  SlotRun& RunToChange(Slot node, bool incoming);
  Arcs ArcsOf(SlotRun run) const;
  AgentId OtherIn(Slot place) const { return nodes_.entries().IdOf(ends_[place]); }
  std::byte* StateIn(Slot place) const { return states_.data() + place * layout_.state_size(); }
  // Where in a run that is no hub the arc is, or would be put.
  Slot PlaceIn(SlotRun run, AgentId other) const;
  Slot FindIn(SlotRun run, AgentId other) const;
  static void RequireRoomFor(std::size_t arcs);
  void GrowColumns();
  void MoveArcs(Slot to, Slot from, std::size_t count);
  void Relocate(SlotRun& run);
  bool NeedsHub(SlotRun run) const {
    return run.order == ArcRuns::kHub || run.count > parts_.limits.arcs_in_a_row;
  }
  Hub& MakeHub(SlotRun& run);
  Slot Insert(SlotRun& run, AgentId other);
  void Erase(SlotRun& run, Slot place);
  void Clear(Slot node, bool incoming);

  // Set-up: link_store_build.cc.
  template <class Visit>
  void ForEachGathered(Part part, Visit visit) const;
  void SortArcs(SlotRun& run, std::vector<std::pair<AgentId, Slot>>& order, Buffer& states);

  RosterStore& nodes_;
  ArcLayout layout_;
  std::size_t ways_;
  // A run that is not empty holds its agent's slot in the roster, and each arc that of its end.
  std::size_t run_count_ = nodes_.entries().dense * ways_;
  ZeroedArray<SlotRun> runs_;
  RunAllocator allocator_;
  std::size_t capacity_ = 0;
  ZeroedArray<Slot> ends_;
  Pages states_;
  ArcRuns columns_;

  // By the `first` of their runs, and the places in the columns that hubs have given up.
  tsl::robin_map<Slot, std::unique_ptr<Hub>> hubs_;
  Slot next_hub_ = 0;
  std::vector<Slot> vacant_;

  DenseVector<std::array<Slot, 2>> gathered_;
  Buffer gathered_states_ = Buffer::Dense();
};

// The reverse of ArcLayout::Fill, for a sorted list. The copy lies in `arena`.
Arcs Tabulate(const ArcLayout& layout, Bytes arcs, Arena& arena);
void AppendArcs(const ArcLayout& layout, const Arcs& arcs, bool incoming, Buffer& out);

}  // namespace pdesmas::detail
