#include "api/components/component_model.h"

#include "core/text.h"

namespace pdesmas {
namespace {

// A component may run ahead of the others (`forwards`) if it has no timers or initial tokens, and
// is fed by a single link from a component that keeps order. Any token still to come is then later
// than all that it has received.
std::vector<detail::Topology::Node> GraphOf(const std::vector<detail::FlatNode>& nodes) {
  std::vector<detail::Topology::Node> graph(nodes.size());
  std::vector<bool> fed(nodes.size());
  for (std::size_t from = 0; from < nodes.size(); ++from) {
    for (const std::vector<detail::Wire>& wires : nodes[from].links) {
      for (const auto [to, input] : wires) {
        graph[from].successors.push_back(to);
        graph[to].forwards = !fed[to] && nodes[from].traits.keeps_order &&
                             !nodes[to].traits.uses_timers && nodes[to].loads.empty();
        fed[to] = true;
      }
    }
  }
  return graph;
}

}  // namespace

// The Outlet for one cycle. It checks each call against the traits and lookahead that the behaviour
// has declared.
class ComponentModel::Sender final : public parts::Outlet {
 public:
  Sender(const detail::FlatNode& node, State& state, Context& world)
      : node_(node),
        state_(state),
        world_(world),
        earliest_(node.behaviour->EarliestOutput(state.memory, world.Now())) {}

  Time Now() const override { return world_.Now(); }
  Random& random() override { return world_.random(); }
  std::size_t Links(std::size_t output) const override {
    if (output >= node_.links.size())
      Refuse("uses output " + std::to_string(output) + ", but has " +
             detail::Counted(node_.links.size(), "output"));
    return node_.links[output].size();
  }

  void Send(std::size_t output, const parts::Token& token, Time at, std::size_t link) override {
    if (detail::IsRoundedFrom(at, earliest_)) at = earliest_;
    if (at < earliest_)
      Refuse("sends for time " + detail::FormatNumber(at.value) +
             ", before its EarliestOutput of " + detail::FormatNumber(earliest_.value));
    if (Links(output) == 0) return;
    if (link >= Links(output))
      Refuse("sends down link " + std::to_string(link) + ", but that output has " +
             detail::Counted(Links(output), "link"));
    if (node_.traits.keeps_order) {
      if (at < state_.last_asked && !detail::IsRoundedFrom(at, state_.last_asked))
        Refuse("declares that it keeps order, but sends a token ahead of an earlier one");
      state_.last_asked = at;
      at = state_.last_output = std::max(at, state_.last_output.Next());
    }
    const auto [node, input] = node_.links[output][link];
    world_.Send(AgentId{node}, Delivery{input, token}, detail::ExactlyAt(at));
  }

  void SetTimer(double delay) override {
    if (!node_.traits.uses_timers) Refuse("sets a timer, but does not declare that it uses them");
    world_.Wake(After(delay));
  }

 private:
  [[noreturn]] void Refuse(const std::string& fault) const {
    throw ModelError(detail::Quoted(node_.path) + " " + fault);
  }

  const detail::FlatNode& node_;
  State& state_;
  Context& world_;
  Time earliest_;
};

ComponentModel::ComponentModel(Parameters given)
    : Model(std::move(given)),
      kind_(AddKind<&ComponentModel::Deliver, &ComponentModel::OnTimer>("component")) {}

void ComponentModel::Assemble(const Component& top) {
  if (!nodes_.empty()) throw ModelError("a model is assembled once");
  nodes_ = detail::Flatten(top);
  meters_.resize(nodes_.size());
  definition_.topology = {
      GraphOf(nodes_), [this](std::uint32_t node, const void* state, Time arrival) {
        return std::max(arrival, nodes_[node].behaviour->EarliestOutput(
                                     static_cast<const State*>(state)->memory, arrival));
      }};
}

Measure<double> ComponentModel::AddMeter(const std::string& part, bool adds_age) {
  const Tally tally = AddTally();
  bool found = false;
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (nodes_[i].path != part && !nodes_[i].path.ends_with("." + part)) continue;
    meters_[i].push_back({tally, adds_age});
    found = true;
  }
  if (!found)
    throw ModelError("no part that is assembled, and not a compound, is called " +
                     detail::Quoted(part));
  return Sum(tally);
}

Measure<double> ComponentModel::Arrivals(const std::string& part) { return AddMeter(part, false); }

Measure<double> ComponentModel::MeanAge(const std::string& part) {
  const Measure<double> ages = AddMeter(part, true);
  return {[ages, tokens = Arrivals(part)](std::span<const double> sums) {
    return ages.value(sums) / tokens.value(sums);
  }};
}

void ComponentModel::Populate(Start& world) const {
  for (const detail::FlatNode& node : nodes_) {
    const AgentId id = world.Spawn(kind_, {node.behaviour->Start(world.random())},
                                   node.traits.uses_timers ? After(0) : When());
    for (const auto& [input, tokens] : node.loads) {
      for (std::int64_t i = 0; i < tokens; ++i) world.Send(id, Delivery{input, {}});
    }
  }
}

void ComponentModel::Deliver(State& state, const Delivery& delivery, Context& world) const {
  const std::size_t index = detail::Raw(world.Self());
  for (const auto& [tally, adds_age] : meters_[index])
    world.Add(tally, adds_age ? world.Now() - delivery.token.born : 1);
  Sender sender(nodes_[index], state, world);
  nodes_[index].behaviour->OnToken(state.memory, delivery.input, delivery.token, sender);
}

void ComponentModel::OnTimer(State& state, Context& world) const {
  const detail::FlatNode& node = nodes_[detail::Raw(world.Self())];
  Sender sender(node, state, world);
  node.behaviour->OnTimer(state.memory, sender);
}

}  // namespace pdesmas
