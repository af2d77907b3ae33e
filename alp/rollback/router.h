#pragma once

#include "alp/fields/site_sums.h"
#include "alp/output/output_buffer.h"
#include "alp/rollback/registry.h"
#include "clp/clp.h"
#include "timewarp/effects.h"
#include "timewarp/routing/derouter.h"

namespace pdesmas::detail {

// Posts the effects of cycles, to this worker or to others, and cancels them with anti-messages.
class Router {
 public:
  struct Parts {
    AgentTable& agents;
    EventList& event_list;
    StateLog& state_log;
    Registry& registry;
    Directory& directory;
    OutputBuffer& output;
    SiteSums& site_sums;
    Clp& clp;
    Messenger& messenger;
    Derouter& derouter;
    Counters& counters;
    MechanismCounts& mechanisms;
  };

  explicit Router(const Parts& parts) : parts_(parts), self_(parts.messenger.self()) {}

  WorkerId self() const { return self_; }

  // Carries out one effect. Fills in what its cancellation will need: an event's serial number, and
  // a newborn's address.
  [[gnu::always_inline]] void Post(Packet& packet, Bytes payload) {
    packet.origin = self_;
    packet.set_posted();
    if (packet.type == PacketType::kEvent) {
      packet.set_serial(parts_.event_list.NextSerial());
      if (packet.action() == Action::kBirth) AdmitChild(packet, payload);
      Deliver(packet, payload);
    } else if (packet.type == PacketType::kWrite) {
      parts_.clp.Submit(packet, payload);
    } else if (packet.type == PacketType::kAddend) {
      parts_.site_sums.Add(packet.key, LoadAs<Addend>(payload.data()));
    } else if (packet.type != PacketType::kVoid) {
      parts_.output.Add(packet, payload);
    }
  }

  // Posts a cycle's effects. For a replay, `earlier` holds those of the undone run, and
  // cancellation is lazy: the ones that the replay has repeated stay as they are, and only the rest
  // are cancelled.
  void PostAll(Effects& effects, Packets earlier);
  void CancelAll(Packets effects);
  // Cancels the effects that an abandoned attempt has already posted.
  void CancelPosted(Packets effects);

  // Delivers an event, its anti-message or a density notice, from this worker or another.
  [[gnu::always_inline]] void Deliver(const Packet& packet, Bytes payload) {
    const Address address = packet.address();
    if (packet.type == PacketType::kEvent && address.worker == Raw(self_)) {
      parts_.event_list.Add(packet, address, payload);
    } else {
      Locate(packet, payload);
    }
  }
  // Cancels the effects of annihilated events, and of those that this annihilates in turn.
  void FinishCancelling();

 private:
  void Reconcile(Effects& effects, Packets earlier);
  void AdmitChild(Packet& birth, Bytes birth_record);
  void Locate(const Packet& packet, Bytes payload);
  void Annihilate(const Packet& anti, Address address);
  void Cancel(const Packet& effect);
  // Uncertain messages, on the worker of a candidate: router_offers.cc.
  void RouteUncertain(const Packet& packet, Address address, Bytes payload);
  void AcceptUncertain(const Packet& packet, Address address, Bytes message);
  void Notify(const Packet& cause, const std::optional<Notice>& notice);

  Parts parts_;
  WorkerId self_;
  std::vector<Packets> to_cancel_;
};

}  // namespace pdesmas::detail
