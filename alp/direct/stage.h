#pragma once

#include <vector>

#include "alp/agents/agent_table.h"
#include "timewarp/event.h"
#include "timewarp/packet.h"

namespace pdesmas::detail {

// All of one worker's cycles in one stage, as a list of tickets.
struct Stage {
  // No kind has this number. A ticket with it stands for the event whose index is its `slot`.
  static constexpr std::uint8_t kEvent = 255;

  Stage(const AgentTable& table, std::vector<Event>& list) : agents(table), events(list) {}

  void Add(const Event& event) {
    tickets.push_back({event.key.tie, static_cast<std::uint32_t>(events.size()), kEvent, {}, 0});
    events.push_back(event);
  }

  Address AddressOf(const Ticket& ticket) const {
    if (ticket.kind != kEvent) [[likely]] {
      return {ticket.slot, ticket.kind};
    }
    return {events[ticket.slot].slot, events[ticket.slot].kind};
  }
  // It may be vacant, or another agent's by now.
  AgentRecord& RecordOf(const Ticket& ticket) const {
    const Address address = AddressOf(ticket);
    return agents.At(address.kind, address.slot);
  }

  // Null if the agent is gone.
  AgentRecord* AgentOf(const Ticket& ticket) const {
    AgentRecord& agent = RecordOf(ticket);
    const bool is_there =
        ticket.kind == kEvent ? agent.id == events[ticket.slot].key.agent : agent.Honours(ticket);
    return is_there ? &agent : nullptr;
  }

  // Null if the agent is gone. A wake-up is written to `room`, with no serial number.
  const Event* EventOf(const Ticket& ticket, Event& room) const {
    const AgentRecord* const agent = AgentOf(ticket);
    if (agent == nullptr) return nullptr;
    if (ticket.kind == kEvent) return &events[ticket.slot];
    MakeWake(key, ticket, agent->id, room);
    return &room;
  }
  // Where the agent sees itself.
  Coordinates PositionOf(AgentRecord& agent) const {
    const RecordLayout& layout = agents.layout(agent);
    return layout.entry.PositionIn(layout.SeenBody(agent, key));
  }

  // Nothing can cancel the events of a stage whose turn has come. Their tickets must be the last.
  void TurnWakesIntoTickets() {
    std::size_t kept = 0;
    std::size_t end = tickets.size() - events.size();
    ForEachAgent(
        [&](std::size_t i, const AgentRecord* agent) {
          const Event& event = events[tickets[i].slot];
          const bool wakes = event.action == Raw(Action::kWake);
          if (wakes && agent == nullptr) return;
          if (wakes && agent->alive()) {
            tickets[end++] = agent->TicketFor(event.key.tie, TimerIn(event.payload));
          } else {
            tickets[end] = tickets[i];
            tickets[end++].slot = static_cast<std::uint32_t>(kept);
            events[kept++] = event;
          }
        },
        end);
    tickets.resize(end);
    events.resize(kept);
  }

  // For a loop over a list of the stage's tickets. An event must arrive before its agent's record
  // can be asked for.
  [[gnu::always_inline]] void PrefetchAhead(std::span<const Ticket> list, std::size_t index) const {
    constexpr std::size_t kLead = 48;
    const auto ahead = [&](std::size_t lead) -> const Ticket& {
      return list[std::min(index + lead, list.size() - 1)];
    };
    if (!events.empty() && ahead(2 * kLead).kind == kEvent)
      Prefetch(&events[ahead(2 * kLead).slot].slot);
    Prefetch(&RecordOf(ahead(kLead)));
  }

  // Calls `visit(index, agent or null)` for each ticket from `first` on. It prefetches the agents.
  template <class Visit>
  [[gnu::always_inline]] void ForEachAgent(Visit visit, std::size_t first = 0) const {
    for (std::size_t i = first; i < tickets.size(); ++i) {
      PrefetchAhead(tickets, i);
      visit(i, AgentOf(tickets[i]));
    }
  }

  // The kinds that have tickets or events.
  const std::vector<std::size_t>& Kinds() {
    if (!kinds.empty()) return kinds;
    if (agents.kinds() == 1) return kinds = {0};
    std::array<bool, kEvent + 1> seen{};
    for (const Ticket& ticket : tickets) seen[AddressOf(ticket).kind] = true;
    for (std::size_t kind = 0; kind < agents.kinds(); ++kind) {
      if (seen[kind]) kinds.push_back(kind);
    }
    return kinds;
  }

  const AgentTable& agents;
  // The portions of a divided stage share these.
  std::vector<Event>& events;
  // The start of the stage.
  Key key;
  Tickets tickets;
  // Empty until Kinds is called.
  std::vector<std::size_t> kinds;
  // For each kind, the slots that have a ticket. FootprintOf counts them.
  std::vector<std::size_t> waking;
};

}  // namespace pdesmas::detail
