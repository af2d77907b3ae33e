#include "alp/population/migration.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

WorkerId ProperWorker(const WorkerState& worker, const AgentRecord& agent) {
  const std::optional<StoreId> store = PlacingStore(worker.agents.layout(agent), agent);
  return store ? worker.clp.partition.Owner(*store, agent.cell)
               : worker.plan.placement.Home(agent.id);
}

// The part of a record between the engine's words and the private state.
std::span<std::byte> PublicPart(const RecordLayout& layout, AgentRecord& agent) {
  return {layout.body(agent), layout.state_offset - layout.offsets.body};
}

void SendAgent(WorkerState& worker, AgentRecord& agent, std::span<const Event> events, Time now) {
  const RecordLayout& layout = worker.agents.layout(agent);
  Detach(worker, agent);
  Buffer contents(PublicPart(layout, agent));
  Buffer state;
  layout.spec.encode(layout.state(agent), state, HashOrder::kKept);
  Encode(contents, state);
  contents.Append(BytesOf(agent.affinity));
  if (agent.affinity.holds()) worker.mechanisms.Count(Mechanism::kAffinityMigration);
  for (const Event& event : events) {
    Encode(contents, std::tuple(event.key, Action{event.action}, event.serial));
    EncodeSized(contents, worker.event_list.payloads().Of(event));
    worker.event_list.payloads().Release(event);
  }
  const auto kind = static_cast<KindId>(agent.kind);
  worker.messenger.Send(ProperWorker(worker, agent),
                        Packet::MigratingAgent(Key::EndOf(now), agent.id, kind, agent.cell),
                        contents.bytes());
  // The agent might come back to this very slot, and must not find its old saved states there.
  if (StateSaver* saver = worker.state_log.saver(Raw(kind))) saver->Forget(agent, Key());
  worker.agents.Free(agent);
  ++worker.counters.migrations;
}

void UpdateAddressInStores(WorkerState& worker, AgentRecord& agent, const Key& key) {
  const RecordLayout& layout = worker.agents.layout(agent);
  if (layout.space == nullptr) return;
  const auto write = [&](StoreId store, CellIndex cell) {
    worker.clp.partition.WriteFinal(key, store, {cell, Raw(agent.id)},
                                    worker.agents.EntryOf(agent));
  };
  write(layout.space_id, agent.cell);
  if (layout.space->roster)
    write(*layout.space->roster, worker.plan.placement.id_cells().Of(agent.id));
}

AgentId AgentOf(const Event& event) { return event.key.agent; }

// By kind and slot.
using Marks = std::vector<std::vector<bool>>;

void TakeMarkedTickets(WorkerState& worker, const Marks& marks, std::vector<Event>& taken) {
  worker.event_list.tickets().ForEachList([&](const Key& stage, Tickets& tickets) {
    std::erase_if(tickets, [&](const Ticket& ticket) {
      if (!marks[ticket.kind][ticket.slot]) return false;
      if (const std::optional<Event> event = worker.event_list.EventFor(stage, ticket))
        taken.push_back(*event);
      return true;
    });
  });
}

}  // namespace

void SendMisplacedAgents(WorkerState& worker, Time now) {
  worker.clp.partition.ForgetWriters();
  std::vector<AgentRecord*> misplaced;
  Marks marks(worker.definition.kinds.size());
  for (std::size_t kind = 0; kind < marks.size(); ++kind)
    marks[kind].resize(worker.agents.slots(kind));
  worker.agents.ForEach([&](AgentRecord& agent) {
    if (!IsMisplaced(worker, agent)) return;
    misplaced.push_back(&agent);
    marks[agent.kind][agent.slot] = true;
  });
  std::vector<Event> leaving;
  for (const Event& event : worker.event_list.TakeAll()) {
    const AgentRecord* agent = worker.agents.Find(event.kind, event.slot, event.key.agent);
    if (agent == nullptr) {
      worker.event_list.payloads().Release(event);
    } else if (marks[event.kind][event.slot]) {
      leaving.push_back(event);
    } else {
      worker.event_list.PutBack(event);
    }
  }
  TakeMarkedTickets(worker, marks, leaving);
  std::ranges::sort(leaving, {}, AgentOf);
  for (AgentRecord* agent : misplaced)
    SendAgent(worker, *agent, std::ranges::equal_range(leaving, agent->id, {}, AgentOf), now);
}

void ReceiveAgent(WorkerState& worker, const Packet& packet) {
  AgentRecord& agent = worker.registry.Admit(packet.kind(), packet.agent(), packet.key);
  const RecordLayout& layout = worker.agents.layout(agent);
  Reader in(packet.payload());
  const std::span<std::byte> part = PublicPart(layout, agent);
  CopyBytes(part.data(), in.Take(part.size()));
  layout.spec.construct(layout.state(agent), DecodeSized(in));
  agent.affinity = LoadAs<Affinity>(in.Take(sizeof(Affinity)).data());
  agent.status = AgentRecord::Status::kAlive;
  agent.cell = packet.cell();
  PDESMAS_ASSERT(!IsMisplaced(worker, agent), "an agent migrates to the worker that it belongs on");
  UpdateAddressInStores(worker, agent, packet.key);
  while (!in.done()) {
    const auto [key, action, serial] = Decoded<std::tuple<Key, Action, std::uint64_t>>(in);
    worker.event_list.Add(key, agent.address(), action, serial, DecodeSized(in));
  }
}

std::size_t HandOverCells(WorkerState& worker, const Ownership& ownership, const Key& key) {
  worker.agents.ForEach([&](AgentRecord& agent) {
    const RecordLayout& layout = worker.agents.layout(agent);
    if (layout.IsAttached(agent) &&
        worker.plan.placement.Owner(ownership, layout.space_id, agent.cell) !=
            worker.messenger.self())
      Detach(worker, agent);
  });
  return worker.clp.partition.Repartition(ownership, key);
}

}  // namespace pdesmas::detail
