#pragma once

#include "clp/deferred_writes.h"
#include "clp/store_reader.h"
#include "clp/thresholds.h"

namespace pdesmas::detail {

// A Communication LP: one worker's part of the shared state.
class Clp {
 public:
  struct Parts {
    History& history;
    Messenger& messenger;
    Throttle& throttle;
    MechanismCounts& mechanisms;
    TimeAccount& time_account;
    Team& team;
  };

  Clp(std::span<const StoreSpec> stores, const Placement& placement, bool vector_filter,
      const IndexLimits& limits, const Parts& parts)
      : partition(
            stores, placement,
            {parts.history, parts.mechanisms, parts.team, DensityFor(placement.workers()), limits},
            parts.messenger, parts.time_account),
        reader(partition, parts.throttle, parts.mechanisms, parts.time_account, vector_filter),
        deferred(partition, parts.mechanisms),
        throttle_(parts.throttle) {}

  // Takes a write or anti-write by one of this worker's agents. An immediate write is `final` if
  // its cycle is direct.
  [[gnu::always_inline]] void Submit(const Packet& packet, Bytes image, bool final = false) {
    if (deferred.Take(packet, image)) return;
    if (partition.sequential() || (final && packet.key.lane() == Lane::kCycles)) {
      partition.WriteFinal(packet.key, packet.store(), packet.item(), image);
    } else {
      partition.Route(packet.Copy(), image);
    }
  }

  // Takes any packet from another CLP.
  void Receive(const Packet& packet) {
    if (packet.type == PacketType::kAnnouncement) {
      Announce(packet);
    } else if (packet.type == PacketType::kWrite || packet.type == PacketType::kAntiWrite) {
      if (throttle_.watching() && packet.type == PacketType::kWrite) ReportWrite(packet);
      partition.Route(packet, packet.payload());
    } else {
      partition.Receive(packet);
    }
  }

  bool announcing() const { return throttle_.announcing(); }
  // Takes the effects of a cycle of this worker's, once they are posted. If they include a wake-up
  // for its own agent, it announces the first for each shared item that the cycle has written.
  void AnnounceNextCycle(AgentId agent, Packets effects);
  // Takes the effects of the earliest cycle that a rollback has undone, and announces its replay
  // for each shared item that it wrote. Returns whether there is any.
  bool AnnounceReplay(Packets effects);

  Partition partition;
  StoreReader reader;
  DeferredWrites deferred;

 private:
  VariableId VariableOf(const Packet& packet) const {
    return reader.VariableOf(packet.store(), packet.item());
  }
  void ReportWrite(const Packet& write);
  void Announce(const Packet& announcement);

  Throttle& throttle_;
};

}  // namespace pdesmas::detail
