#include "alp/agents/directory.h"

namespace pdesmas::detail {

void Directory::Announce(AgentId id, const Key& key) {
  if (const WorkerId home = placement_.Home(id); home != messenger_.self()) {
    messenger_.Send(home, Packet::Register(key, id).From(messenger_.self()));
  } else {
    if (!locations_.empty()) locations_.erase(id);
    if (!waiting_.empty()) ReleaseWaiting(id, home);
  }
}

void Directory::Withdraw(AgentId id) {
  if (const WorkerId home = placement_.Home(id); home != messenger_.self()) {
    messenger_.Send(home, Packet::Unregister(id));
  }
}

void Directory::SendToLocation(WorkerId location, Packet packet, Bytes payload) {
  packet.set_forwarded(true);
  messenger_.Send(location, packet, payload);
}

void Directory::ReleaseWaiting(AgentId id, WorkerId location) {
  const auto found = waiting_.find(id);
  if (found == waiting_.end()) return;
  for (const Packet& early : Packets(found.value().packets))
    SendToLocation(location, early, early.payload());
  waiting_.erase(found);
}

void Directory::Forward(const Packet& packet, Bytes payload) {
  const AgentId id = packet.key.agent;
  // If the home worker has forwarded the packet here, the agent has died since.
  if (packet.forwarded() || alone()) return;
  if (const WorkerId home = placement_.Home(id); home != messenger_.self()) {
    messenger_.Send(home, packet, payload);
  } else if (const auto location = locations_.find(id); location != locations_.end()) {
    SendToLocation(location->second, packet, payload);
  } else {
    Waiting& waiting = waiting_[id];
    waiting.latest = std::max(waiting.latest, packet.key);
    AppendPacket(waiting.packets, packet, payload);
  }
}

void Directory::Receive(const Packet& packet) {
  const AgentId id = packet.agent();
  if (packet.type == PacketType::kUnregister) {
    locations_.erase(id);
    return;
  }
  locations_[id] = packet.origin;
  ReleaseWaiting(id, packet.origin);
}

void Directory::Collect(const Key& gvt) {
  if (waiting_.empty()) return;
  for (auto it = waiting_.begin(); it != waiting_.end();) {
    it = it->second.latest < gvt ? waiting_.erase(it) : std::next(it);
  }
}

}  // namespace pdesmas::detail
