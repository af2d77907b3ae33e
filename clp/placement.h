#pragma once

#include <span>
#include <vector>

#include "clp/kd_tree.h"
#include "clp/store_spec.h"

namespace pdesmas::detail {

// What placement needs to know of a model's start. Its size does not grow with the model.
struct Census {
  // By store.
  std::vector<std::uint64_t> population;
  std::uint64_t agents = 0;
  std::uint64_t messages = 0;
  // It needs at least this much memory.
  std::uint64_t least_bytes = 0;
  // One past the highest starting id.
  std::uint64_t id_end = 0;
  bool ids_given = false;
  // Some agents' positions, as fractions of their space's extent.
  std::vector<Coordinates> sample;
};

// Which worker owns each cell, and which knows where each agent is. The same on every worker.
class Placement {
 public:
  Placement(std::span<const StoreSpec> stores, const Census& census, std::uint32_t workers);

  std::uint32_t workers() const { return workers_; }
  const Lattice& lattice(StoreId store) const { return lattices_[Raw(store)]; }
  CellIndex RosterCell(StoreId roster, AgentId id) const {
    return static_cast<CellIndex>(Mix(Raw(id)) % lattice(roster).size());
  }

  WorkerId Owner(StoreId store, CellIndex cell) const;
  // Hosts the agent if it has no position, and otherwise forwards its messages.
  WorkerId Home(AgentId id) const;
  // Throws for an id that no agent of this run can have.
  void RequirePlausible(AgentId id) const {
    if (Raw(id) >= id_end_ && Raw(id) / kFirstBornId != 1) RefuseUnknownId(id);
  }

 private:
  [[noreturn]] static void RefuseUnknownId(AgentId id);
  WorkerId Share(double fraction) const;

  std::span<const StoreSpec> stores_;
  std::uint32_t workers_;
  std::uint64_t id_end_;
  std::vector<Lattice> lattices_;
  KdTree tree_;
};

}  // namespace pdesmas::detail
