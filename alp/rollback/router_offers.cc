// Uncertain messages. They and their anti-messages go from candidate to candidate by id.
#include "alp/rollback/router.h"

namespace pdesmas::detail {
namespace {

// Readdresses a packet to the next candidate. Each hop raises the tie-break a little, so the key
// never falls below GVT. The step is a hash, because a message and the one that replaces it may
// reach one agent by two paths, and must not share a key there.
Packet PassedOn(Packet packet, AgentId next) {
  const std::uint64_t step = 2 + 2 * (Mix(packet.key.tie + Raw(next)) >> 40);
  packet.key.tie += packet.key.tie + step > step ? step : 0;
  packet.key.agent = next;
  packet.set_forwarded(false);
  return packet;
}

}  // namespace

[[gnu::noinline]] void Router::RouteUncertain(const Packet& packet, Address address,
                                              Bytes payload) {
  using enum Derouter::Fate;
  Derouter& derouter = parts_.derouter;

  const Derouter::Visit visit{packet.key.time, packet.serial(), packet.key.agent};
  if (packet.type == PacketType::kAntiEvent) {
    const auto [fate, next, notice] = derouter.Cancel(visit);
    if (fate == kTaken) Annihilate(packet, address);
    if (fate == kForwarded) Locate(PassedOn(packet, next), {});
    Notify(packet, notice);
    return;
  }

  Reader in(payload);
  auto offer = Decoded<Offer>(in);
  if (parts_.directory.alone()) {
    derouter.CountTaken();
    AcceptUncertain(packet, address, in.rest());
    return;
  }
  const CycleRecord* latest = parts_.state_log.Latest(parts_.agents.At(address.kind, address.slot));
  const auto [fate, next, notice] =
      derouter.Decide(visit, offer, latest != nullptr && packet.key < latest->event.key);
  if (fate == kTaken) AcceptUncertain(packet, address, in.rest());
  if (fate == kForwarded) {
    Buffer onward = Encoded(offer);
    onward.Append(in.rest());
    Locate(PassedOn(packet, next), onward.bytes());
  }
  Notify(packet, notice);
}

// If the message is a straggler, the agent is rolled back now rather than when the event runs, so
// that the rollback is counted as an uncertain message's.
void Router::AcceptUncertain(const Packet& packet, Address address, Bytes message) {
  parts_.counters.uncertain_rollbacks +=
      parts_.state_log.RollBack(parts_.agents.At(address.kind, address.slot), packet.key);
  parts_.event_list.Add(packet.key, address, packet.action(), packet.serial(), message);
}

void Router::Notify(const Packet& cause, const std::optional<Notice>& notice) {
  if (!notice) return;
  const Buffer payload = Encoded(*notice);
  Packet packet = Packet::DensityNotice(cause.key).From(self_);
  for (const AgentId candidate : notice->candidates) {
    packet.key.agent = candidate;
    if (parts_.agents.AddressOf(candidate) == nullptr)
      parts_.directory.Forward(packet, payload.bytes());
  }
}

}  // namespace pdesmas::detail
