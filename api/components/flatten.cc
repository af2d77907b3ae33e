#include "api/components/flatten.h"

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

class Flattener {
 public:
  explicit Flattener(const Component& top) { Instantiate(top, "", kNone, 0); }

  std::vector<FlatNode> Finish() {
    for (std::size_t i = 0; i < instances_.size(); ++i) {
      if (instances_[i].component->behaviour_) WireOutputs(instances_[i]);
      for (const auto& [port, tokens] : instances_[i].component->loads_) {
        std::vector<Wire> wires;
        Follow(i, port, 0, wires);
        if (wires.size() != 1)
          throw ModelError("a load in " + Quoted(instances_[i].path) +
                           " must lead to one input, and leads to " + std::to_string(wires.size()));
        nodes_[wires[0].node].loads.emplace_back(wires[0].input, tokens);
      }
    }
    return std::move(nodes_);
  }

 private:
  using Port = Component::Port;
  static constexpr std::size_t kNone = ~std::size_t{0};
  static constexpr int kMostHops = 1000;

  struct Instance {
    const Component* component;
    std::string path;
    std::size_t parent;
    // Its index among its parent's parts and, if it is atomic, its index in `nodes_`.
    std::size_t part;
    std::uint32_t node;
    std::vector<std::size_t> children{};
  };

  std::size_t Instantiate(const Component& component, const std::string& path, std::size_t parent,
                          std::size_t part) {
    const std::size_t self = instances_.size();
    instances_.push_back(
        {&component, path, parent, part, static_cast<std::uint32_t>(nodes_.size())});
    if (component.behaviour_)
      nodes_.push_back({path, component.behaviour_, component.behaviour_->traits()});
    for (std::size_t i = 0; i < component.parts_.size(); ++i) {
      const std::size_t child = Instantiate(
          *component.parts_[i], (path.empty() ? "" : path + ".") + component.names_[i], self, i);
      instances_[self].children.push_back(child);
    }
    return self;
  }

  // Adds to `wires` every atomic input that the sending port `from` leads to. The port is inside
  // the compound `within`.
  void Spread(std::size_t within, Port from, int hops, std::vector<Wire>& wires) const {
    if (within == kNone) return;
    if (hops > kMostHops)
      throw ModelError("the ports of " + Quoted(instances_[within].path) +
                       " lead in a circle with no component on it");
    const auto [first, end] = instances_[within].component->connections_.equal_range(from);
    for (auto connection = first; connection != end; ++connection)
      Follow(within, connection->second, hops + 1, wires);
  }

  // As Spread, but starts from a receiving port.
  void Follow(std::size_t within, Port to, int hops, std::vector<Wire>& wires) const {
    const Instance& compound = instances_[within];
    if (to.part == Port::kOwn)
      return Spread(compound.parent, {compound.part, to.index}, hops, wires);
    const Instance& part = instances_[compound.children[to.part]];
    if (!part.component->behaviour_)
      return Spread(compound.children[to.part], {Port::kOwn, to.index}, hops, wires);
    wires.push_back({part.node, static_cast<std::uint32_t>(to.index)});
  }

  void WireOutputs(const Instance& instance) {
    FlatNode& node = nodes_[instance.node];
    for (std::size_t output = 0; output < node.traits.outputs.size(); ++output) {
      std::vector<Wire>& wires = node.links.emplace_back();
      Spread(instance.parent, {instance.part, output}, 0, wires);
      if (wires.size() > 1 && !node.traits.fans_out) {
        throw ModelError(Quoted(node.path + "." + node.traits.outputs[output]) +
                         " is connected to " + Counted(wires.size(), "input") +
                         "; put a Router between them");
      }
    }
  }

  std::vector<Instance> instances_;
  std::vector<FlatNode> nodes_;
};

std::vector<FlatNode> Flatten(const Component& top) { return Flattener(top).Finish(); }

}  // namespace pdesmas::detail
