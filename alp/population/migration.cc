#include "alp/population/migration.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

WorkerId ProperHost(const Host& host, const AgentRecord& agent) {
  const RecordLayout& layout = host.agents.layout(agent);
  return layout.space != nullptr ? host.clp.Owner(layout.space_id, agent.cell)
                                 : host.plan.placement.Home(agent.head.id);
}

// The part of a record between the entry's head and the private state.
std::span<std::byte> PublicPart(const RecordLayout& layout, AgentRecord& agent) {
  return {agent.bytes() + sizeof(AgentRecord), layout.state_offset - sizeof(AgentRecord)};
}

void SendAgent(Host& host, AgentRecord& agent, std::span<const Event> events, Time now) {
  const RecordLayout& layout = host.agents.layout(agent);
  Buffer parcel(PublicPart(layout, agent));
  Buffer state;
  layout.spec.encode(layout.state(agent), state);
  Encode(parcel, state);
  for (const Event& event : events) {
    Encode(parcel, std::tuple(event.key, event.action, event.serial));
    EncodeSized(parcel, host.agenda.payloads().Of(event));
    host.agenda.payloads().Release(event);
  }
  const auto kind = static_cast<std::uint16_t>(agent.head.address.kind);
  host.courier.Send(
      ProperHost(host, agent),
      {Key::EndOf(now), Raw(agent.head.id), 0, agent.cell, 0, kind, PacketType::kAgent},
      parcel.bytes());
  // It might come back to this very slot.
  if (StateSaver* saver = host.journal.saver(kind)) saver->Forget(agent, Key());
  host.agents.Free(agent);
  ++host.counters.migrations;
}

AgentId AgentOf(const Event& event) { return event.key.agent; }

}  // namespace

void SendStrays(Host& host, Time now) {
  host.clp.holdings().ForgetWriters();
  std::vector<Event> leaving;
  for (const Event& event : host.agenda.TakeAll()) {
    const AgentRecord* agent = host.agents.Find(event.kind, event.slot, event.key.agent);
    if (agent == nullptr) {
      host.agenda.payloads().Release(event);
    } else if (IsStray(host, *agent)) {
      leaving.push_back(event);
    } else {
      host.agenda.PutBack(event);
    }
  }
  std::ranges::sort(leaving, {}, AgentOf);
  host.agents.ForEach([&](AgentRecord& agent) {
    if (!IsStray(host, agent)) return;
    SendAgent(host, agent, std::ranges::equal_range(leaving, agent.head.id, {}, AgentOf), now);
  });
}

void Adopt(Host& host, const Packet& parcel) {
  AgentRecord& agent =
      host.registry.Admit(static_cast<KindId>(parcel.channel), AgentId{parcel.target}, parcel.key);
  const RecordLayout& layout = host.agents.layout(agent);
  Reader in(parcel.payload());
  const std::span<std::byte> part = PublicPart(layout, agent);
  CopyBytes(part.data(), in.Take(part.size()));
  layout.spec.construct(layout.state(agent), DecodeSized(in));
  agent.status = AgentRecord::Status::kAlive;
  agent.cell = parcel.cell;
  InstallEntry(host, agent, parcel.key);
  while (!in.done()) {
    const auto [key, action, serial] = Decoded<std::tuple<Key, std::uint16_t, std::uint64_t>>(in);
    host.agenda.Add(key, agent.head.address, action, serial, DecodeSized(in));
  }
}

void InstallEntry(Host& host, AgentRecord& agent, const Key& key) {
  const RecordLayout& layout = host.agents.layout(agent);
  if (layout.space == nullptr) return;
  host.agenda.NoteMove(agent.head.address, agent.cell);
  const Bytes entry(agent.entry(), layout.entry_size);
  host.clp.Install(key, layout.space_id, agent.cell, entry);
  if (const std::optional<StoreId> roster = layout.space->roster) {
    host.clp.Install(key, *roster, host.plan.placement.RosterCell(*roster, agent.head.id), entry);
  }
}

}  // namespace pdesmas::detail
