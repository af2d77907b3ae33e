#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "../../core/ids.h"
#include "../../ssv/id_cells.h"

namespace pdesmas {

using AddLink = std::function<void(AgentId, AgentId)>;

namespace detail {

using IdPair = std::pair<AgentId, AgentId>;

// A model's advice on where to place its starting agents. At most one of the two members is set.
struct HomeAdvice {
  // Maps an id to a number from 0 to 1. Agents with nearby numbers share a worker.
  std::function<double(AgentId)> hint;
  // Calls `link` for each pair of agents that communicate.
  std::function<void(const AddLink& link)> graph;
};

// Maps each id to its home worker. An agent with no position runs on its home worker; for any other
// agent, the home worker forwards messages to wherever the agent is. Without advice, the starting
// ids are split into equal ranges.
class Homes {
 public:
  // The starting ids are below `id_end`, or are such as births give. Throws a ModelError if the
  // graph links any other id.
  // Without advice, `links` of the model's networks decide, for whole `cells` of ids.
  Homes(std::uint32_t workers, std::uint64_t id_end, const HomeAdvice& advice, const IdCells& cells,
        std::span<const IdPair> links);

  WorkerId Of(AgentId id) const;
  // The owner of a cell of ids, which is the home of most of them if they form a range.
  WorkerId OfCell(CellIndex cell) const;
  // Splits the interval from 0 to 1 equally among the workers, and returns the worker whose part
  // holds `fraction`.
  WorkerId AlongLine(double fraction) const;
  // Whether the starting ids are split into equal ranges, with no advice in use.
  bool in_equal_ranges() const { return !hint_ && linked_.empty() && by_cell_.empty(); }
  // A hash of the graph's partition. Each rank partitions the graph itself, so the ranks compare
  // this to check that they agree.
  std::uint64_t checksum() const { return checksum_; }

 private:
  // Sets `linked_` and `parts_`, unless the graph is too small to cut.
  void Cut(const std::vector<IdPair>& arcs);
  void CutNetworks(std::span<const IdPair> links);

  std::uint32_t workers_;
  std::uint64_t id_end_;
  IdCells cells_;
  std::function<double(AgentId)> hint_;
  // The agents that have links, in order, and their homes.
  std::vector<AgentId> linked_;
  std::vector<WorkerId> parts_;
  // Empty unless the networks have been cut.
  std::vector<WorkerId> by_cell_;
  std::uint64_t checksum_ = 0;
};

}  // namespace detail
}  // namespace pdesmas
