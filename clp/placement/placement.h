#pragma once

#include <map>
#include <span>
#include <vector>

#include "clp/placement/homes.h"
#include "clp/placement/kd_tree.h"
#include "core/input/input_watch.h"
#include "ssv/geometry/lattice.h"
#include "ssv/store_spec.h"

namespace pdesmas::detail {

// A summary of a model's starting population, for placement. Its size does not grow with the model.
struct Census {
  // The number of agents in each space or roster, and of links in each network, indexed by StoreId.
  std::vector<std::uint64_t> population;
  std::uint64_t agents = 0;
  std::uint64_t messages = 0;
  // A lower bound on the memory that the model needs.
  std::uint64_t least_bytes = 0;
  // One past the highest starting id that is below kFirstBornId.
  std::uint64_t id_end = 0;
  // A hash of the set of the other starting ids, which an earlier run gave; 0 if there are none.
  std::uint64_t born_ids = 0;
  // Whether SetNextId goes back, so that two agents may have one id.
  bool ids_may_repeat = false;
  // Every later call of Populate must have the same.
  std::uint64_t fingerprint = 0;
  // Some agents' positions, as fractions of their space's extent.
  std::vector<Coordinates> sample;
  // Some of the links of the networks.
  std::vector<IdPair> links;
  InputNotes notes;
};

// The part of placement that changes as a run is rebalanced. Each worker has a copy.
struct Ownership {
  // Counts the changes of ownership.
  std::uint64_t version = 0;
  KdTree tree;
  // The owners of the variables that have moved from their first owner.
  std::map<StoreId, WorkerId> variables;
  PDESMAS_FIELDS(version, tree, variables)
};

// Says which worker owns each cell, and which is each agent's home worker. It is the same on every
// worker.
class Placement {
 public:
  Placement(std::span<const StoreSpec> stores, const Census& census, std::uint32_t workers,
            const HomeAdvice& advice, std::uint64_t fewest_id_cells);

  std::uint32_t workers() const { return workers_; }
  const Lattice& lattice(StoreId store) const { return lattices_[Raw(store)]; }
  // The number of agents in a space or roster when the run began.
  std::uint64_t population(StoreId store) const { return population_[Raw(store)]; }
  // The cells of all rosters and networks.
  const IdCells& id_cells() const { return id_cells_; }
  // The cell of an agent in any space.
  CellIndex CellOf(StoreId space, AgentId id, const Coordinates& position) const {
    return stores_[Raw(space)].by_id() ? id_cells_.Of(id) : lattice(space).CellOf(position);
  }

  const Ownership& first_ownership() const { return first_ownership_; }
  WorkerId Owner(const Ownership& ownership, StoreId store, CellIndex cell) const;
  // The cells that `worker` owns, in ascending order.
  std::vector<CellIndex> CellsOf(const Ownership& ownership, StoreId store, WorkerId worker) const;

  const Homes& homes() const { return homes_; }
  WorkerId Home(AgentId id) const { return homes_.Of(id); }
  // Throws for an id that no agent of this run can have.
  void RequirePlausible(AgentId id) const {
    if (Raw(id) >= id_end_ && Raw(id) / kFirstBornId != 1) RefuseUnknownId(id);
  }

 private:
  [[noreturn]] static void RefuseUnknownId(AgentId id);

  std::span<const StoreSpec> stores_;
  std::uint32_t workers_;
  std::uint64_t id_end_;
  std::vector<std::uint64_t> population_;
  std::vector<Lattice> lattices_;
  IdCells id_cells_;
  Homes homes_;
  Ownership first_ownership_;
};

}  // namespace pdesmas::detail
