#pragma once

#include <tsl/robin_set.h>

#include "ssv/entry.h"
#include "ssv/geometry/lattice.h"
#include "timewarp/packet_list.h"
#include "timewarp/pending_set.h"

namespace pdesmas::detail {

// One worker's pending events, with their payloads. Cancelling an event only notes its serial
// number; the event is dropped when it reaches the front.
class EventList {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void OnAdded(const Event& event) = 0;
  };

  explicit EventList(RunOrder order) : pending_(order) {}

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
  std::size_t size() const { return pending_.size(); }
  const SortItem* Ahead() const { return pending_.Ahead(); }

  std::size_t taken() const { return pending_.taken(); }
  bool by_place() { return pending_.order().by_place(); }
  void NoteMove(Address address, CellIndex cell) {
    pending_.order().NoteMove(address.slot, address.kind, cell);
  }

  DenseVector<Event> TakeAll() {
    DenseVector<Event> events = pending_.TakeAll();
    std::erase_if(events, [this](const Event& event) { return DropIfCancelled(event); });
    return events;
  }

  void SetListener(Listener* listener) { listener_ = listener; }
  PayloadStore& payloads() { return payloads_; }

 private:
  bool DropIfCancelled(const Event& event) { return !cancelled_.empty() && Drop(event); }
  [[gnu::noinline]] bool Drop(const Event& event) {
    if (cancelled_.erase(event.serial) == 0) return false;
    payloads_.Release(event);
    return true;
  }

  PendingSet pending_;
  PayloadStore payloads_;
  Listener* listener_ = nullptr;
  tsl::robin_set<std::uint64_t, IdHash> cancelled_;
};

}  // namespace pdesmas::detail
