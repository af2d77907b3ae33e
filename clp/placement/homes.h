#pragma once

#include <functional>
#include <vector>

#include "../../core/ids.h"

namespace pdesmas {

using AddLink = std::function<void(AgentId, AgentId)>;

namespace detail {

// What a model says of where its starting agents belong. At most one of the two is set.
struct HomeAdvice {
  // From 0 to 1.
  std::function<double(AgentId)> hint;
  // Names each pair of agents that talk to each other.
  std::function<void(const AddLink& link)> graph;
};

// Each id's home: the worker that hosts the agent if it has no position, and that otherwise
// forwards its messages. Without advice the starting ids are cut into equal runs.
class Homes {
 public:
  // The starting ids are below `id_end`. Throws a ModelError for a link to any other.
  Homes(std::uint32_t workers, std::uint64_t id_end, const HomeAdvice& advice);

  WorkerId Of(AgentId id) const;
  // The worker whose equal part of the line from 0 to 1 holds the fraction.
  WorkerId AlongLine(double fraction) const;
  bool in_runs() const { return !hint_ && linked_.empty(); }
  // Each rank cuts the graph itself, and all must have cut it alike.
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
