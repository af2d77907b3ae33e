#pragma once

#include <functional>
#include <vector>

#include "../../core/ids.h"

namespace pdesmas {

using AddLink = std::function<void(AgentId, AgentId)>;

namespace detail {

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
  // The starting ids are below `id_end`. Throws a ModelError if the graph links any other id.
  Homes(std::uint32_t workers, std::uint64_t id_end, const HomeAdvice& advice);

  WorkerId Of(AgentId id) const;
  // Splits the interval from 0 to 1 equally among the workers, and returns the worker whose part
  // holds `fraction`.
  WorkerId AlongLine(double fraction) const;
  // Whether the starting ids are split into equal ranges, with no advice in use.
  bool in_equal_ranges() const { return !hint_ && linked_.empty(); }
  // A hash of the graph's partition. Each rank partitions the graph itself, so the ranks compare
  // this to check that they agree.
  std::uint64_t checksum() const { return checksum_; }

 private:
  std::uint32_t workers_;
  std::uint64_t id_end_;
  std::function<double(AgentId)> hint_;
  // The agents that have links, in order, and their homes.
  std::vector<AgentId> linked_;
  std::vector<WorkerId> parts_;
  std::uint64_t checksum_ = 0;
};

}  // namespace detail
}  // namespace pdesmas
