#include "alp/events/event_list.h"

namespace pdesmas::detail {

std::optional<Event> EventList::EventFor(const Key& stage, const Ticket& ticket) {
  const AgentRecord& agent = agents_.At(ticket.kind, ticket.slot);
  // The agent's death may yet be rolled back.
  if (agent.incarnation != ticket.incarnation) return std::nullopt;
  Event event{.key = {}, .serial = NextSerial()};
  MakeWake(stage, ticket, agent.id, event);
  return event;
}

void EventList::ExpandFirstTickets() {
  const Key stage = tickets_.first();
  const Tickets tickets = tickets_.TakeFirst();
  pending_.PrepareFor(tickets.size());
  for (const Ticket& ticket : tickets) {
    if (const std::optional<Event> event = EventFor(stage, ticket)) pending_.Push(*event);
  }
}

std::size_t EventList::DropThoseOfTheDead() {
  std::size_t dropped = 0;
  for (const Event& event : TakeAll()) {
    // A replay stays, since the effects of its earlier run are cancelled when its turn comes.
    if ((event.flags & Event::kReplay) != 0 ||
        agents_.Find(event.kind, event.slot, event.key.agent) != nullptr) {
      pending_.Push(event);
    } else {
      payloads_.Release(event);
      ++dropped;
    }
  }
  tickets_.ForEachList([&](const Key& /*stage*/, Tickets& tickets) {
    const std::size_t erased = std::erase_if(tickets, [this](const Ticket& ticket) {
      return agents_.At(ticket.kind, ticket.slot).incarnation != ticket.incarnation;
    });
    if (erased > tickets.size()) tickets.shrink_to_fit();
    dropped += erased;
  });
  tickets_.RemoveEmptyLists();
  return dropped;
}

}  // namespace pdesmas::detail
