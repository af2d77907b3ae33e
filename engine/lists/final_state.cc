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

void ListPrivateState(WorkerState& worker, RowList& list) {
  Buffer state;
  worker.agents.ForEach([&](AgentRecord& agent) {
    if (!agent.alive()) return;
    const RecordLayout& layout = worker.agents.layout(agent);
    state.clear();
    layout.spec.encode(layout.state(agent), state, HashOrder::kSorted);
    list.Add({Raw(agent.id)}, state.bytes());
  });
}

// The layers follow each other from z = 0 up, and each starts with its highest y.
void ListField(const Shard& field, RowList& list) {
  const double height = field.spec.geometry.extent[1];
  VisitOwnedRows(field, Key::Last(), [&](const Coordinates& site, Bytes values) {
    const double line = site[2] * height + (height - 1 - site[1]);
    list.Add({static_cast<std::uint64_t>(line), static_cast<std::uint64_t>(site[0])}, values);
  });
}

void ListLinkRows(const Shard& network, RowList& list) {
  VisitOwnedLinks(network, Key::Last(), [&](AgentId from, const std::byte* arc) {
    list.Add({Raw(from), Raw(ArcLayout::Other(arc))},
             {ArcLayout::State(arc), network.spec.value_size});
  });
}

RowLists TakeFinalRows(WorkerState& worker, const EngineSettings& settings) {
  RowLists lists;
  if (settings.list_private_state) ListPrivateState(worker, lists.Open(RowSubject::kPrivateState));
  for (std::size_t i = 0; i < worker.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    if (settings.list_fields && worker.definition.store(store).type == StoreType::kField)
      ListField(worker.clp.partition[store], lists.Open(RowSubject::kField, store));
    if (settings.list_links && worker.definition.store(store).type == StoreType::kLinks)
      ListLinkRows(worker.clp.partition[store], lists.Open(RowSubject::kLinks, store));
  }
  return lists;
}

// An entry is hashed with its agent.
FinalState TakeAgentsAndStores(WorkerState& worker, const EngineSettings& settings, Part part) {
  FinalState found;
  std::size_t number = 0;
  for (const Shard& shard : worker.clp.partition.shards())
    AddOwnedValues(shard, number++, found.digest, part);
  Buffer state;
  worker.agents.ForEach(
      [&](AgentRecord& agent) {
        if (!agent.alive()) return;
        const RecordLayout& layout = worker.agents.layout(agent);
        state.clear();
        layout.entry.Save(layout.body(agent), state);
        layout.spec.encode(layout.state(agent), state, HashOrder::kSorted);
        found.digest.Add(kFirstKindInDigest + agent.kind, Raw(agent.id), state.bytes());
        if (settings.list_agents)
          worker.agents.EntryOf(agent, found.agents.entries.Extend(layout.entry.size()));
      },
      part);
  return found;
}

}  // namespace

void FinalState::Merge(const FinalState& other) {
  digest.Merge(other.digest);
  events_left |= other.events_left;

  agents.Merge(other.agents);
  rows.Merge(other.rows);
}

FinalState TakeFinalState(WorkerState& worker, const EngineSettings& settings) {
  const std::uint32_t threads = worker.ThreadsForASweep();
  std::vector<FinalState> parts(threads);
  worker.team.Run(threads, threads, [&](Part part) {
    parts[part.index] = TakeAgentsAndStores(worker, settings, part);
  });
  FinalState final_state = std::move(parts[0]);
  for (FinalState& part : std::span(parts).subspan(1)) final_state.Merge(std::exchange(part, {}));
  final_state.events_left = HasEventsLeft(worker);
  final_state.rows = TakeFinalRows(worker, settings);

  return final_state;
}

}  // namespace pdesmas::detail
