#pragma once

#include <vector>

#include "alp/agents/agent_table.h"
#include "timewarp/event.h"

namespace pdesmas::detail {

// All of one worker's cycles in one stage, as a list of tickets.
struct Stage {
  // No kind has this number. A ticket with it stands for the event whose index is its `slot`.
  static constexpr std::uint8_t kEvent = 255;

  explicit Stage(const AgentTable& table) : agents(table) {}

  void Add(const Event& event) {
    tickets.push_back({event.key.tie, static_cast<std::uint32_t>(events.size()), kEvent, 0});
    events.push_back(event);
  }

  Address AddressOf(const Ticket& ticket) const {
    if (ticket.kind != kEvent) [[likely]] {
      return {ticket.slot, ticket.kind};
    }
    return {events[ticket.slot].slot, events[ticket.slot].kind};
  }

  // Null if the agent is gone.
  AgentRecord* AgentOf(const Ticket& ticket) const {
    if (ticket.kind == kEvent) [[unlikely]] {
      const Event& event = events[ticket.slot];
      return agents.Find(event.kind, event.slot, event.key.agent);
    }
    AgentRecord& agent = agents.At(ticket.kind, ticket.slot);
    return agent.Honours(ticket) ? &agent : nullptr;
  }

  // Calls `visit(index, agent or null)` for each ticket. It prefetches the agents' entries.
  template <class Visit>
  [[gnu::always_inline]] void ForEachAgent(Visit visit) const {
    constexpr std::size_t kLead = 16;
    for (std::size_t i = 0; i < tickets.size(); ++i) {
      const Address ahead = AddressOf(tickets[std::min(i + kLead, tickets.size() - 1)]);
      const std::byte* record = agents.At(ahead.kind, ahead.slot).bytes();
      Prefetch(record);
      Prefetch(record + sizeof(AgentRecord));
      visit(i, AgentOf(tickets[i]));
    }
  }

  const AgentTable& agents;
  // The start of the stage.
  Key key;
  Tickets tickets;
  std::vector<Event> events;
};

}  // namespace pdesmas::detail
