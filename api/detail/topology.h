#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

#include "../../core/time.h"

namespace pdesmas::detail {

// How a worker of a conservative engine predicts the earliest time of its next message to another
// worker.
enum class Prediction : std::uint8_t {
  kLocal,       // from the lookahead of each sending component alone
  kCumulative,  // also from the lookahead along the paths that lead to those components
  kForwarding,  // as kCumulative, after running each cycle that no message can precede
};

// Who can send to whom, in a model of components. Component i is the agent with the id i.
struct Topology {
  struct Node {
    std::vector<std::uint32_t> successors;
    // Whether the component receives its messages in key order and has no other events, so that it
    // may run ahead of the others.
    bool forwards = false;
  };
  std::vector<Node> nodes;
  // A lower bound on the time of every message that the component has yet to send, given that none
  // of its events is before `arrival`. The bound is at least `arrival`, and does not fall as
  // `arrival` rises.
  std::function<Time(std::uint32_t node, const void* state, Time arrival)> earliest_output;
};

// Solcany's DeltaSM: the earliest time of any message out of a submodel. It is Dijkstra's algorithm
// from all of `sources` at once, each a node and the time of its earliest event. `output(node,
// arrival)` is the node's earliest output, or Never for a node outside the submodel. `leaves(node)`
// says whether the node sends out of the submodel.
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
