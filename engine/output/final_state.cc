#include "engine/output/final_state.h"

#include "engine/output/committed_output.h"

namespace pdesmas::detail {
namespace {

// Keeps agents apart from stores in the digest.
constexpr std::uint64_t kFirstKindInDigest = std::uint64_t{1} << 16;

}  // namespace

void FinalState::Merge(const FinalState& other) {
  digest.Merge(other.digest);
  MergeEach(sums, other.sums);
  events_left |= other.events_left;

  agents.Merge(other.agents);
}

FinalState TakeFinalState(WorkerState& worker, Time end, bool list_agents) {
  FinalState final_state;
  final_state.sums = worker.output.AllTallies();
  AddStoredSums(worker, end, final_state.sums);
  worker.clp.AddOwnedTo(final_state.digest);
  Buffer state;
  worker.agents.ForEach([&](AgentRecord& agent) {
    if (agent.status != AgentRecord::Status::kAlive) return;
    const RecordLayout& layout = worker.agents.layout(agent);
    const Bytes entry(agent.entry(), layout.entry_size);
    state.clear();
    state.Append(EntryLayout::Visible(entry));
    layout.spec.encode(layout.state(agent), state);
    final_state.digest.Add(kFirstKindInDigest + agent.head.address.kind, Raw(agent.head.id),
                           state.bytes());
    if (list_agents) final_state.agents.entries.Append(entry);
  });
  for (const Event* event = worker.event_list.Top(); event != nullptr;
       event = worker.event_list.Top()) {
    final_state.events_left =
        worker.agents.Find(event->kind, event->slot, event->key.agent) != nullptr;
    if (final_state.events_left) break;
    worker.event_list.Pop();
  }

  return final_state;
}

}  // namespace pdesmas::detail
