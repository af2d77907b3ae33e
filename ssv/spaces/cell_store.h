#pragma once

#include "ssv/runs.h"
#include "ssv/spaces/entry_store.h"

namespace pdesmas::detail {

// The entries of a continuous space, by cell. Each cell is a run of slots in the order of their
// ids. Threads may change different cells of an immediate space at once, or pack them.
//
// In a crowded cell, moving the later entries aside would take long. So such a run has holes, whose
// x is NaN: no range covers them. A hole's id keeps the order, and no entry after it has that id.
class CellStore final : public EntryStore {
 public:
  CellStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice);

  // In a deferred space, this changes whenever the present state does.
  std::uint64_t version() const { return version_; }
  const SlotRun& RunOf(CellIndex cell) const { return runs_[cell]; }
  // Where in the run the entry is, or would be put.
  Slot PlaceOf(SlotRun run, AgentId id) const;
  bool IsHole(Slot slot) const { return std::isnan(xs()[slot]); }
  void PrefetchCells(const Lattice::Cover& cover) const;
  std::optional<SiteArray> ArrayBySite() const override;

  // For an agent's own write that needs no undo record. It is in the cell `from`.
  void Move(CellIndex from, CellIndex to, EntryHead head, const std::byte* body);

  // Packing lays cells out end to end, where every entry changes at once. Note each entry's move,
  // call EmptyCells, Pack each entry whose cell IsPacked, and finish with SortCells.
  void NoteLeaving(CellIndex cell) { ++counts_[cell].leaving; }
  void NoteArriving(CellIndex cell) { ++counts_[cell].arriving; }
  // Packs those of `cells` that every entry leaves, and which `may_pack` allows. They must include
  // all that are packed now, and at most `most` entries may arrive in them.
  void EmptyCells(std::span<const CellIndex> cells, std::size_t most,
                  const std::function<bool(CellIndex)>& may_pack);
  bool IsPacked(CellIndex cell) const { return runs_[cell].order == 0 && runs_[cell].first != 0; }
  void Pack(CellIndex cell, EntryHead head, const std::byte* body);
  void SortCells();

  void ForEachIn(CellIndex cell, const VisitSlot& visit) const override;
  void Drop(CellIndex cell) override;

 private:
  struct Counts {
    std::uint32_t holes;
    std::uint32_t leaving;
    std::uint32_t arriving;
  };

  bool Exchange(Item item, Bytes image, std::byte* former) override;
  // A cell with more entries than this is crowded.
  std::uint32_t crowd() const { return parts_.limits.entries_in_a_row; }
  double* xs() const { return reinterpret_cast<double*>(entries().axes[0]); }
  bool Holds(SlotRun run, Slot slot, AgentId id) const {
    return slot < run.end() && entries().ids[slot] == id && !IsHole(slot);
  }
  void Put(CellIndex cell, EntryHead head, const std::byte* body);
  // Returns false if there is no room nearby.
  bool MakeRoom(CellIndex cell, Slot slot);
  void Remove(CellIndex cell, Slot slot);
  SlotRun Allocate(std::size_t count);
  void Release(SlotRun run);
  // Moves the cell to a new run, with room for one more.
  void Relocate(CellIndex cell);

  std::uint64_t version_ = 0;
  ZeroedArray<SlotRun> runs_;
  ZeroedArray<Counts> counts_;
  RunAllocator allocator_;
  // The slots for packed cells.
  Slot pack_ = 0;
  std::size_t pack_size_ = 0;
  std::vector<CellIndex> unsorted_;
};

}  // namespace pdesmas::detail
