#pragma once

#include <tsl/robin_set.h>

#include "alp/agents/agent_table.h"
#include "ssv/entry.h"
#include "ssv/geometry/lattice.h"
#include "timewarp/packet_list.h"
#include "timewarp/pending_set.h"
#include "timewarp/ticket_lists.h"

namespace pdesmas::detail {

// To copy an event whose fields were just stored would defeat store forwarding.
inline void MakeWake(const Key& stage, const Ticket& ticket, AgentId agent, Event& event) {
  event.key.Assign({stage.time, stage.stage, ticket.tie, agent});
  event.slot = ticket.slot;
  event.kind = ticket.kind;
  event.action = Raw(Action::kWake);
  event.payload[0] = static_cast<std::byte>(ticket.timer);
}

// One worker's pending events, with their payloads, and its tickets. Top, Pop and Ahead see only
// the events. Cancelling an event only notes its serial number; the event is dropped when it
// reaches the front.
class EventList {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void OnAdded(const Event& event) = 0;
  };

  // With no `tickets_after_wakes`, every wake-up is an event.
  EventList(const AgentTable& agents, WorkerId self, std::uint32_t workers,
            std::optional<std::uint32_t> tickets_after_wakes)
      : agents_(agents),
        next_serial_(Raw(self)),
        workers_(workers),
        uses_tickets_(tickets_after_wakes),
        tickets_(tickets_after_wakes.value_or(0)) {}

  // Unique in the run.
  std::uint64_t NextSerial() { return next_serial_ += workers_; }

  // Adds a wake-up that can never be cancelled. If it becomes a ticket, returns its list.
  [[gnu::always_inline]] Tickets* AddFinalWake(const Key& key, const AgentRecord& agent,
                                               TimerId timer = {}) {
    Tickets* list = uses_tickets_ ? tickets_.ListFor(key) : nullptr;
    if (list != nullptr) {
      list->push_back(agent.TicketFor(key.tie, timer));
    } else {
      Add(key, agent.address(), Action::kWake, NextSerial(), PayloadFor(timer));
    }
    return list;
  }

  [[gnu::always_inline]] void Add(const Key& key, Address address, Action action,
                                  std::uint64_t serial, Bytes payload) {
    pending_.Emplace(key.time, [&](Event& event) __attribute__((always_inline)) {
      event.key.Assign(key);
      event.slot = address.slot;
      event.kind = static_cast<std::uint8_t>(address.kind);
      event.flags = 0;
      event.action = Raw(action);
      event.serial = serial;
      event.payload = {};
      payloads_.Attach(event, payload);
      if (listener_ != nullptr) [[unlikely]]
        listener_->OnAdded(event);
    });
  }
  void Add(const Packet& packet, Address address, Bytes payload) {
    Add(packet.key, address, packet.action(), packet.serial(), payload);
  }
  // Puts back an event that was popped or taken, and still has its payload.
  void PutBack(const Event& event) { pending_.Push(event); }
  // As PendingSet::PrepareFor.
  void PrepareFor(std::size_t events) { pending_.PrepareFor(events); }
  void Cancel(std::uint64_t serial) { cancelled_.insert(serial); }

  [[gnu::always_inline]] const Event* Top() {
    const Event* event = pending_.Top();
    while (event != nullptr && DropIfCancelled(*event)) {
      pending_.Pop();
      event = pending_.Top();
    }
    return event;
  }
  void Pop() { pending_.Pop(); }
  std::size_t size() const { return pending_.size() + tickets_.size(); }
  // A lower bound on the keys of all events and tickets.
  Key next_key() {
    const Event* top = Top();
    return top != nullptr ? std::min(top->key, tickets_.first()) : tickets_.first();
  }

  TicketLists& tickets() { return tickets_; }
  // The event that a ticket stands for, unless the ticket is void.
  std::optional<Event> EventFor(const Key& stage, const Ticket& ticket);
  // Turns the first stage's tickets into events.
  void ExpandFirstTickets();
  const SortItem* Ahead() const { return pending_.Ahead(); }

  std::size_t taken() const { return pending_.taken(); }

  // Takes the events, but not the tickets.
  DenseVector<Event> TakeAll() {
    DenseVector<Event> events = pending_.TakeAll();
    std::erase_if(events, [this](const Event& event) { return DropIfCancelled(event); });
    return events;
  }

  // Drops the events and tickets of agents that are gone, and returns how many. It takes O(size),
  // and invalidates every pointer to a list of tickets.
  std::size_t DropThoseOfTheDead();

  void SetListener(Listener* listener) { listener_ = listener; }
  PayloadStore& payloads() { return payloads_; }

 private:
  bool DropIfCancelled(const Event& event) { return !cancelled_.empty() && Drop(event); }
  [[gnu::noinline]] bool Drop(const Event& event) {
    if (cancelled_.erase(event.serial) == 0) return false;
    payloads_.Release(event);
    return true;
  }

  const AgentTable& agents_;
  std::uint64_t next_serial_;
  std::uint32_t workers_;
  bool uses_tickets_;
  TicketLists tickets_;
  PendingSet pending_;
  PayloadStore payloads_;
  Listener* listener_ = nullptr;
  tsl::robin_set<std::uint64_t, IdHash> cancelled_;
};

}  // namespace pdesmas::detail
