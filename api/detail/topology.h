#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

#include "../../core/time.h"

namespace pdesmas::detail {

// How far a worker of a conservative engine looks to tell when it may next send to another.
enum class Prediction : std::uint8_t {
  kLocal,       // at the components that send, each alone
  kCumulative,  // along the paths that lead to them
  kForwarding,  // the same, after running every cycle that cannot be overtaken
};

// Who can send to whom, in a model of components. Component i is the agent with the id i.
struct Topology {
  struct Node {
    std::vector<std::uint32_t> successors;
    // Its messages come in key order, and it has no other events.
    bool forwards = false;
  };
  std::vector<Node> nodes;
  // No message that the component has yet to send is before this, if no event of its is before
  // `arrival`. It is at least `arrival`, and does not fall as that rises.
  std::function<Time(std::uint32_t node, const void* state, Time arrival)> earliest_output;
};

// Solcany's DeltaSM: the earliest time of any message out of a submodel. It is Dijkstra's algorithm
// from all of `sources` at once, each a node and its earliest event. `output(node, arrival)` is
// Never for a node outside.
template <class Output, class Leaves>
Time DeltaSm(const std::vector<Topology::Node>& nodes,
             const std::vector<std::pair<std::uint32_t, Time>>& sources, Output output,
             Leaves leaves) {
  using Reached = std::pair<Time, std::uint32_t>;
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> queue;
  std::vector<bool> solved(nodes.size());
  for (const auto& [node, time] : sources) queue.emplace(output(node, time), node);
  while (!queue.empty() && queue.top().first < Time::Never()) {
    const auto [time, node] = queue.top();
    queue.pop();
    if (leaves(node)) return time;
    if (solved[node]) continue;
    solved[node] = true;
    for (const std::uint32_t next : nodes[node].successors) {
      if (!solved[next]) queue.emplace(output(next, time), next);
    }
  }
  return Time::Never();
}

}  // namespace pdesmas::detail
