#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "clp/cell_status.h"
#include "clp/contention.h"
#include "clp/read_log.h"
#include "ssv/field_store.h"
#include "ssv/networks/link_store.h"
#include "ssv/spaces/cell_store.h"
#include "ssv/spaces/grid_store.h"
#include "ssv/spaces/roster_store.h"
#include "ssv/variable_store.h"

namespace pdesmas::detail {

// One store, as one worker has it.
struct Shard {
  using Status = CellStatus;

  // Each of these is for one type of store.
  VariableStore& variable() const { return As<VariableStore>(); }
  FieldStore& field() const { return As<FieldStore>(); }
  CellStore& cells() const { return As<CellStore>(); }
  GridStore& grid() const { return As<GridStore>(); }
  RosterStore& roster() const { return As<RosterStore>(); }
  LinkStore& links() const { return As<LinkStore>(); }
  // For a space or a roster.
  EntryStore& space() const { return As<EntryStore>(); }
  // For any but a variable.
  UndoStore& undoable() const { return As<UndoStore>(); }

  bool IsPrivate(CellIndex cell) const { return status[cell] == Status::kOwned; }
  bool Owns(CellIndex cell) const { return status[cell] >= Status::kOwned; }
  // Whether an access at `key` comes after every write to the cell. A read then sees the present
  // and a write is appended, with no search of the cell's history.
  bool IsInOrder(const Key& key, CellIndex cell) const {
    return IsPrivate(cell) && latest_private_write < key;
  }
  // Returns false if the worker does not hold the cell.
  bool NoteRead(CellIndex cell) const {
    if (status[cell] >= Status::kReplica) [[likely]]
      return true;
    if (status[cell] == Status::kIdleReplica) status[cell] = Status::kReplica;
    return status[cell] == Status::kReplica;
  }

  // For a space: whether its index can be read.
  bool IsUpToDate() const { return indexed && !(spec.geometry.grid && grid().lists().lapsed); }
  // Whether the worker holds every cell, and no replica is idle.
  bool ReadsAllCells() const {
    return owned.size() + replicas.size() == lattice.size() &&
           std::ranges::all_of(replicas,
                               [&](CellIndex cell) { return status[cell] == Status::kReplica; });
  }
  // Calls `visit(first, more)` for runs of owned cells along x: one, and up to `most` more.
  template <class Visit>
  void ForEachOwnedRun(CellIndex most, Part part, Visit visit) const {
    const std::size_t end = part.End(owned.size());
    for (std::size_t i = part.First(owned.size()); i < end; ++i) {
      const CellIndex first = owned[i];
      CellIndex more = 0;
      for (; more < most && i + 1 < end && owned[i + 1] == first + more + 1 &&
             owned[i + 1] % lattice.bands(0) != 0;
           ++i)
        ++more;
      visit(first, more);
    }
  }

  // For a space: visits the present entries of a cell whose agents run on another worker.
  void ForEachForeignEntry(CellIndex cell, WorkerId self, const EntryStore::VisitSlot& visit) const;
  // Sets `owned`, and `interior` from it.
  void SetOwned(std::vector<CellIndex> cells);

  const StoreSpec& spec;
  const Lattice& lattice;
  std::unique_ptr<Store> store;
  ReadLog reads;
  ZeroedArray<Status> status;
  // In ascending order.
  std::vector<CellIndex> owned{};
  // A box, as large as is easily found, in which the worker owns every cell.
  Box interior{};
  std::vector<CellIndex> replicas{};
  // For a space or roster: false until it has been filled, which may wait until a cycle needs it.
  bool indexed = false;
  // The key of the latest write to a private cell that left an undo record.
  Key latest_private_write{Time(-1)};
  // For a variable: its reads and writes by this worker's agents since the last load report.
  std::uint64_t uses = 0;
  Contention contention{};
  // The reads since the start that found a cell absent, and the snapshots that are still to come.
  std::uint64_t misses = 0;
  std::uint64_t awaited = 0;
  // The earliest uncommitted cycle that has missed a cell, and how often it has.
  Key missed_by{Time(-1)};
  int repeated_misses = 0;

 private:
  template <class Type>
  Type& As() const {
    PDESMAS_ASSERT(dynamic_cast<Type*>(store.get()) != nullptr, "a store is used as its own type");
    return static_cast<Type&>(*store);
  }
};

}  // namespace pdesmas::detail
