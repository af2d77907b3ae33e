// The closed queueing networks of Solcany, "The Lookahead in a User-Transparent Conservative
// Parallel Simulator". A job takes one unit of time in a node on average, not counting its waits.
#include <bit>

#include "agents/models.h"

namespace pdesmas::agents {
namespace {

struct Qnet : ComponentModel {
  const std::int64_t nodes = parameters.Whole("nodes", 64, Between(4, 4096), "a power of 4");
  const std::string topology = parameters.Choice("topology", {"mesh", "ring", "hypercube", "full"},
                                                 "where a node sends its jobs");
  const bool queues =
      parameters.Choice("node", {"queue", "phold"},
                        "whether a node serves one job at a time, or all at once") == "queue";
  const bool doubled = parameters.Choice("components", {"2", "4"}, "in each node") == "4";
  const std::string times = parameters.Choice("times", {"shifted", "constant", "exponential"},
                                              "of services and transits");
  const double shift =
      parameters.Real("shift", 0.1, Between(0, 1), "share of a shifted time that is constant");
  const double ratio =
      parameters.Real("ratio", 0.7, Between(0, 1), "share of a node's time spent in service");
  const std::int64_t jobs =
      parameters.Whole("jobs", 4, Between(0, 1e6), "at each node at the start");

  explicit Qnet(Parameters given) : ComponentModel(std::move(given)) {
    const auto count = static_cast<std::uint64_t>(nodes);
    if (!std::has_single_bit(count) || std::countr_zero(count) % 2 != 0)
      throw InputError("nodes must be a power of 4, such as 16 or 64, not " +
                       std::to_string(nodes));
    const auto name = [](std::int64_t node) { return "node" + std::to_string(node); };
    Component network;
    for (std::int64_t i = 0; i < nodes; ++i)
      network.Add(name(i), Node()).Load(name(i) + ".in", jobs);
    for (std::int64_t i = 0; i < nodes; ++i) {
      for (const std::int64_t next : Neighbours(i))
        network.Connect(name(i) + ".out", name(next) + ".in");
    }
    Assemble(network);
    Observe("passages", Arrivals("router"));
  }

  parts::Duration Lasting(double share) const {
    const double mean = doubled ? share / 2 : share;
    const double fixed = times == "constant" ? 1 : times == "shifted" ? shift : 0;
    return {fixed * mean, (1 - fixed) * mean};
  }

  Component Service() const {
    return queues ? parts::Server(Lasting(ratio)) : parts::Delay(Lasting(ratio));
  }

  Component Node() const {
    Component node({"in"}, {"out"});
    node.Add("server", Service()).Connect("in", "server.in");
    if (doubled) {
      node.Add("delay", parts::Delay(Lasting(1 - ratio))).Connect("server.out", "delay.in");
      node.Add("second", Service()).Connect("delay.out", "second.in");
    }
    node.Add("router", parts::Router(Lasting(1 - ratio)))
        .Connect(doubled ? "second.out" : "server.out", "router.in");
    return node.Connect("router.out", "out");
  }

  // The mesh wraps around, so that all nodes are visited equally often.
  std::vector<std::int64_t> Neighbours(std::int64_t node) const {
    if (topology == "ring") return {(node + 1) % nodes};
    if (topology == "mesh") {
      const auto side = static_cast<std::int64_t>(std::sqrt(nodes));
      const std::int64_t row = node - node % side;
      return {row + (node + 1) % side, row + (node + side - 1) % side, (node + side) % nodes,
              (node + nodes - side) % nodes};
    }
    std::vector<std::int64_t> others;
    for (std::int64_t flip = 1; flip < nodes; flip += topology == "full" ? 1 : flip)
      others.push_back(node ^ flip);
    return others;
  }
};

}  // namespace

void AddQnet(Catalogue& catalogue) {
  catalogue.AddModel<Qnet>("qnet", "A closed queueing network, built of components");
}

}  // namespace pdesmas::agents
