#include "clp/clp.h"

namespace pdesmas::detail {

void Clp::ReportWrite(const Packet& write) {
  throttle_.ReportWrite(write.origin, VariableOf(write), write.key.time);
  if (announcing()) throttle_.NoteWriteForAnnouncements(VariableOf(write), write.key);
}

void Clp::Announce(const Packet& announcement) {
  if (announcing())
    throttle_.ReportAnnouncement(announcement.origin, VariableOf(announcement), announcement.key);
  partition.RouteAnnouncement(announcement);
}

[[gnu::noinline]] void Clp::AnnounceNextCycle(AgentId agent, Packets effects) {
  Key next = Key::Last();
  for (const Packet& effect : effects) {
    if (effect.type == PacketType::kEvent && effect.action() == Action::kWake &&
        effect.key.agent == agent)
      next = std::min(next, effect.key);
  }
  for (const Packet& write : effects) {
    if (write.type != PacketType::kWrite) continue;
    const Shard& shard = partition[write.store()];
    if (shard.IsPrivate(write.cell())) continue;
    throttle_.NoteWriteForAnnouncements(VariableOf(write), write.key);
    // An agent that has left a cell is not expected to write it again.
    if (next.time == Time::Never() || write.payload().empty()) continue;
    const Key again = shard.spec.deferred ? next.InLane(Lane::kDeferredWrites) : next;
    Announce(Packet::Announcement(again, write.store(), write.item()).From(partition.self()));
  }
}

[[gnu::noinline]] bool Clp::AnnounceReplay(Packets effects) {
  bool any = false;
  for (const Packet& write : effects) {
    if (write.type != PacketType::kWrite || partition[write.store()].IsPrivate(write.cell()))
      continue;
    Announce(Packet::Announcement(write.key, write.store(), write.item()).From(partition.self()));
    any = true;
  }
  return any;
}

}  // namespace pdesmas::detail
