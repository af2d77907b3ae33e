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
  };

  Clp(std::span<const StoreSpec> stores, const Placement& placement, const Thresholds& thresholds,
      bool vector_filter, const Parts& parts)
      : partition(stores, placement, parts.history, parts.messenger, parts.mechanisms,
                  parts.time_account),
        reader(partition, parts.throttle, parts.mechanisms, parts.time_account, vector_filter),
        deferred(partition, thresholds, parts.mechanisms),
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
    if (packet.type != PacketType::kWrite && packet.type != PacketType::kAntiWrite) {
      partition.Receive(packet);
      return;
    }
    if (throttle_.watching() && packet.type == PacketType::kWrite)
      throttle_.ReportWrite(packet.origin, reader.VariableOf(packet.store(), packet.item()),
                            packet.key.time);
    partition.Route(packet, packet.payload());
  }

  Partition partition;
  StoreReader reader;
  DeferredWrites deferred;

 private:
  Throttle& throttle_;
};

}  // namespace pdesmas::detail
