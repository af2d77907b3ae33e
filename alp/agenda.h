#pragma once

#include <tsl/robin_set.h>

#include "ssv/entry.h"
#include "timewarp/packet.h"
#include "timewarp/pending_set.h"

namespace pdesmas::detail {

// One worker's pending events, with their payloads. A cancelled event stays where it is, and is
// dropped when it comes up.
class Agenda {
 public:
  explicit Agenda(RunOrder order) : pending_(order) {}

  [[gnu::always_inline]] void Add(const Packet& packet, Address address, Bytes payload) {
    Event event{packet.key, address.slot,   static_cast<std::uint8_t>(address.kind),
                0,          packet.channel, packet.serial};
    payloads_.Attach(event, payload);
    pending_.Push(event);
  }
  // An event that was popped or taken, and still has its payload.
  void PutBack(const Event& event) { pending_.Push(event); }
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
  const Event* Ahead(std::size_t distance) const { return pending_.Ahead(distance); }

  std::vector<Event> TakeAll() {
    std::vector<Event> events = pending_.TakeAll();
    std::erase_if(events, [this](const Event& event) { return DropIfCancelled(event); });
    return events;
  }

  PayloadStore& payloads() { return payloads_; }

 private:
  bool DropIfCancelled(const Event& event) {
    if (cancelled_.empty() || cancelled_.erase(event.serial) == 0) return false;
    payloads_.Release(event);
    return true;
  }

  PendingSet pending_;
  PayloadStore payloads_;
  tsl::robin_set<std::uint64_t, IdHash> cancelled_;
};

}  // namespace pdesmas::detail
