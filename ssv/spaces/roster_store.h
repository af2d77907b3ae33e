#pragma once

#include <tsl/robin_map.h>

#include "ssv/id_cells.h"
#include "ssv/spaces/entry_store.h"

namespace pdesmas::detail {

// Entries by id. A dense id is its own slot. Any other id has a slot for as long as it has an
// entry, or a network holds it.
class RosterStore final : public EntryStore {
 public:
  static constexpr Slot kNoSlot = ~Slot{0};

  RosterStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice,
              const IdCells& cells);

  const IdCells& cells() const { return cells_; }
  // One past the last slot that has been used.
  Slot end() const { return entries().dense + static_cast<Slot>(others_.size()); }

  Slot SlotOf(AgentId id) const {
    return Raw(id) < entries().dense ? static_cast<Slot>(id) : FindOther(id);
  }
  // The entry as a read at `key` sees it. A past one is copied to `arena`.
  Match Read(const Key& key, Item item, Arena& arena) const;
  // For an agent's own write that needs no undo record.
  void Put(EntryHead head, const std::byte* body);

  // Keeps the id's slot until Release is called as often.
  Slot Hold(AgentId id) {
    return Raw(id) < entries().dense ? static_cast<Slot>(id) : HoldOther(id);
  }
  void Release(Slot slot) {
    if (slot >= entries().dense) ReleaseOther(slot);
  }

  // Visits the slots of a cell's ids, whether or not they hold an entry.
  template <class Visit>
  void ForEachSlotIn(CellIndex cell, Visit visit) const {
    const std::uint64_t end = std::min<std::uint64_t>(cells_.FirstIdOf(cell + 1), entries().dense);
    for (std::uint64_t id = cells_.FirstIdOf(cell); id < end; ++id) visit(static_cast<Slot>(id));
    for (std::uint32_t other = first_other_[cell]; other != 0; other = others_[other].next)
      visit(entries().dense + other);
  }
  void ForEachIn(CellIndex cell, const VisitSlot& visit) const override;
  // Calls `visit(first, count)` for each run of slots that hold entries.
  void ForEachListedRun(Part part, const std::function<void(Slot, std::size_t)>& visit) const;

 private:
  // For an id that is not dense: its holders, and its neighbours in its cell's list.
  struct Other {
    std::uint32_t holders = 0;
    std::uint32_t next = 0;
    std::uint32_t previous = 0;
  };

  bool Exchange(Item item, Bytes image, std::byte* former) override;
  Slot FindOther(AgentId id) const;
  Slot HoldOther(AgentId id);
  void ReleaseOther(Slot slot);

  IdCells cells_;
  ZeroedArray<bool> listed_{capacity(), parts_.density};
  // By slot, after the dense ones. The first stands for the end of a list.
  DenseVector<Other> others_ = DenseVector<Other>(1);
  std::vector<std::uint32_t> vacant_;
  ZeroedArray<std::uint32_t> first_other_{cells_.count, Density::kSparse};
  tsl::robin_map<AgentId, Slot, IdHash> slots_;
};

}  // namespace pdesmas::detail
