#include "alp/rollback/router.h"

namespace pdesmas::detail {
namespace {

bool IsBirth(const Packet& packet) {
  return packet.type == PacketType::kEvent && packet.action() == Action::kBirth;
}

}  // namespace

void Router::AdmitChild(Packet& birth, Bytes birth_record) {
  const auto kind = static_cast<KindId>(EntryLayout::Head(birth_record.data()).address.kind);
  birth.set_address(parts_.registry.Admit(kind, birth.key.agent, birth.key).address(self_));
}

// Lazy cancellation. An effect of the `earlier` run that the replay has repeated byte for byte is
// kept, and counts as posted. The others are cancelled or replaced.
void Router::Reconcile(Effects& effects, Packets earlier) {
  for (const Packet& old : earlier) {
    if (old.type == PacketType::kVoid) continue;
    PDESMAS_ASSERT(old.posted(), "every effect of a finished cycle has been posted");
    Packet* again = effects.Find(old);
    if (again != nullptr && again->key == old.key && SameBytes(again->payload(), old.payload())) {
      *again = old;
      parts_.mechanisms.Count(Mechanism::kEffectKept);
    } else if (again == nullptr || old.type != PacketType::kWrite) {
      Cancel(old);  // a changed write just replaces the old one, so no reader sees a gap
    }
  }
  FinishCancelling();
}

[[gnu::noinline]] void Router::PostAll(Effects& effects, Packets earlier) {
  if (earlier.begin() != earlier.end()) Reconcile(effects, earlier);
  // Births go first, so that messages to the newborn find it.
  for (Packet& packet : effects.packets()) {
    if (IsBirth(packet) && !packet.posted()) Post(packet, packet.payload());
  }
  for (Packet& packet : effects.packets()) {
    if (!packet.posted()) Post(packet, packet.payload());
  }
}

void Router::CancelPosted(Packets effects) {
  for (const Packet& effect : effects) {
    if (effect.posted()) Cancel(effect);
  }
  FinishCancelling();
}

[[gnu::noinline]] void Router::CancelAll(Packets effects) {
  to_cancel_.push_back(effects);
  FinishCancelling();
}

// Uses a work list rather than recursion, since a chain of wake-ups that cancel each other can be
// long.
void Router::FinishCancelling() {
  while (!to_cancel_.empty()) {
    const Packets effects = to_cancel_.back();
    to_cancel_.pop_back();
    for (const Packet& effect : effects) Cancel(effect);
  }
}

// Sends the anti-message of an event or a write, or withdraws an item of output.
void Router::Cancel(const Packet& effect) {
  PDESMAS_ASSERT(effect.posted() || effect.type == PacketType::kVoid,
                 "only a posted effect is cancelled");
  Packet anti = effect;
  if (effect.type == PacketType::kEvent) {
    anti.type = PacketType::kAntiEvent;
    Deliver(anti, {});
    if (IsBirth(effect)) parts_.registry.CancelBirth(effect.address(), effect.key);
  } else if (effect.type == PacketType::kWrite) {
    anti.type = PacketType::kAntiWrite;
    parts_.clp.Submit(anti, {});
  } else if (effect.type == PacketType::kAddend) {
    parts_.site_sums.Add(effect.key, LoadAs<Addend>(effect.payload().data()), -1);
  } else if (effect.type != PacketType::kVoid) {
    parts_.output.Cancel(effect);
  }
}

void Router::Locate(const Packet& packet, Bytes payload) {
  Address address = packet.address();
  if (!packet.has_address()) {
    const Address* local = parts_.agents.AddressOf(packet.key.agent);
    if (local == nullptr) {
      parts_.directory.Forward(packet, payload);
      return;
    }
    address = *local;
  }
  if (address.worker != Raw(self_)) {
    parts_.messenger.Send(WorkerId{address.worker}, packet, payload);
  } else if (packet.type == PacketType::kDensityNotice) {
    parts_.derouter.ApplyNotice(Decoded<Notice>(payload));
  } else if (packet.uncertain()) {
    RouteUncertain(packet, address, payload);
  } else if (packet.type == PacketType::kAntiEvent) {
    Annihilate(packet, address);
  } else {
    parts_.event_list.Add(packet, address, payload);
  }
}

// Annihilates an event with its anti-message. If the event has run, its agent is first rolled back
// (a secondary rollback). The event will never be replayed, so its own effects are cancelled too.
void Router::Annihilate(const Packet& anti, Address address) {
  AgentRecord* agent = parts_.agents.Find(address.kind, address.slot, anti.key.agent);
  if (agent == nullptr) return;  // its events are dropped anyway
  if (parts_.state_log.HasRun(*agent, anti.key, anti.serial()))
    parts_.state_log.RollBack(*agent, anti.key);
  parts_.event_list.Cancel(anti.serial());
  to_cancel_.push_back(parts_.state_log.TakeAwaitingCancellation(anti.serial()));
}

}  // namespace pdesmas::detail
