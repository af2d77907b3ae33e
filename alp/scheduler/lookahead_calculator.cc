#include "alp/scheduler/lookahead_calculator.h"

namespace pdesmas::detail {

LookaheadCalculator::LookaheadCalculator(WorkerState& worker) : worker_(worker) {
  const auto size = static_cast<std::uint32_t>(topology_.nodes.size());
  for (std::uint32_t node = 0; node < size; ++node) {
    if (worker.plan.placement.Home(AgentId{node}) != worker.messenger.self()) continue;
    components_[node].local = true;
    locals_.push_back(node);
  }
  for (std::uint32_t node = 0; node < size; ++node) {
    for (const std::uint32_t next : topology_.nodes[node].successors) {
      if (IsLocal(node) && !IsLocal(next)) components_[node].has_remote_output = true;
      if (!IsLocal(node) && IsLocal(next)) components_[next].has_remote_input = true;
    }
  }
  if (follows_events_) worker.event_list.SetListener(this);
}

Time LookaheadCalculator::OutputOf(std::uint32_t node, Time arrival) const {
  if (!IsLocal(node) || arrival == Time::Never()) return Time::Never();
  const Address address = *worker_.agents.AddressOf(AgentId{node});
  AgentRecord& agent = worker_.agents.At(address.kind, address.slot);
  return topology_.earliest_output(node, worker_.agents.layout(agent).state(agent), arrival);
}

Time LookaheadCalculator::EarliestOutput(Time input) {
  const Event* top = worker_.event_list.Top();
  const Time next = std::min(top != nullptr ? top->key.time : Time::Never(), input);
  if (topology_.nodes.empty()) return next + worker_.definition.lookahead;

  Time earliest = Time::Never();
  std::vector<std::pair<std::uint32_t, Time>> sources;
  for (const std::uint32_t node : locals_) {
    const Component& component = components_[node];
    if (!follows_events_ && component.has_remote_output)
      earliest = std::min(earliest, OutputOf(node, next));
    if (!component.pending.empty())
      sources.emplace_back(node, component.pending.begin()->first.time);
    if (component.has_remote_input) sources.emplace_back(node, input);
  }
  if (!follows_events_) return earliest;
  return DeltaSm(
      topology_.nodes, sources,
      [this](std::uint32_t node, Time arrival) { return OutputOf(node, arrival); },
      [this](std::uint32_t node) { return components_[node].has_remote_output; });
}

std::vector<Event> LookaheadCalculator::Forwardable(Time limit) const {
  std::vector<Event> events;
  if (prediction_ != Prediction::kForwarding) return events;
  for (const std::uint32_t node : locals_) {
    if (!topology_.nodes[node].forwards) continue;
    for (const auto& [key, event] : components_[node].pending) {
      if (key.time > limit) break;
      events.push_back(event);
    }
  }
  return events;
}

}  // namespace pdesmas::detail
