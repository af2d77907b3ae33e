#include "engine/lists/final_state.h"

#include "clp/owned_values.h"

namespace pdesmas::detail {
namespace {

// Keeps agents apart from stores in the digest.
constexpr std::uint64_t kFirstKindInDigest = std::uint64_t{1} << 16;

// It may drop events.
bool HasEventsLeft(WorkerState& worker) {
  bool left = !worker.definition.rules.empty();
  worker.event_list.tickets().ForEachList([&](const Key& /*stage*/, const Tickets& tickets) {
    left = left || std::ranges::any_of(tickets, [&](const Ticket& ticket) {
             return worker.agents.At(ticket.kind, ticket.slot).Honours(ticket);
           });
  });
  for (; !left && worker.event_list.Top() != nullptr; worker.event_list.Pop()) {
    const Event& event = *worker.event_list.Top();
    left = worker.agents.Find(event.kind, event.slot, event.key.agent) != nullptr;
  }
  return left;
}

}  // namespace

void FinalState::Merge(const FinalState& other) {
  digest.Merge(other.digest);
  events_left |= other.events_left;

  agents.Merge(other.agents);
  rows.Merge(other.rows);
}

FinalState TakeFinalState(WorkerState& worker, const EngineSettings& settings) {
  FinalState final_state;
  // An entry is hashed with its agent.
  std::size_t number = 0;
  for (const Shard& shard : worker.clp.partition.shards())
    AddOwnedValues(shard, number++, final_state.digest);
  Buffer state;
  worker.agents.ForEach([&](AgentRecord& agent) {
    if (!agent.alive()) return;
    const RecordLayout& layout = worker.agents.layout(agent);
    state.clear();
    layout.entry.Save(layout.body(agent), state);
    layout.spec.encode(layout.state(agent), state, HashOrder::kSorted);
    final_state.digest.Add(kFirstKindInDigest + agent.kind, Raw(agent.id), state.bytes());
    if (settings.list_agents) final_state.agents.entries.Append(worker.agents.EntryOf(agent));
  });
  final_state.events_left = HasEventsLeft(worker);
  final_state.rows = TakeFinalRows(worker, settings);

  return final_state;
}

}  // namespace pdesmas::detail
