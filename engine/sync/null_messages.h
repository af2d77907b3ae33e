#pragma once

#include <vector>

#include "engine/sync/protocol.h"

namespace pdesmas::detail {

// The protocol of Chandy, Misra and Bryant. Each worker sends the others null messages, which give
// a lower bound on the times of all that it will send. Events before the least bound are safe.
class NullMessageProtocol final : public Protocol {
 public:
  NullMessageProtocol(WorkerState& worker, Scheduler& scheduler);

  Progress Run(const Limits& limits) override;
  void OnPacket(const Packet& packet) override;
  Time safe_bound() const override { return safe_bound_; }

 private:
  // A message to an agent that is not on its home worker takes two hops, and the second hop has no
  // lookahead. So a null message holds two bounds.
  struct Bounds {
    // The bound on the messages that the sender's own agents will send.
    Time own;
    // The bound on the messages that it will forward. This is the least `own` that it has received.
    Time forwarded;
  };

  Time LeastReceived() const;
  // Sends none unless a bound has risen that a receiver could still be waiting for.
  void SendNullMessages(Time limit);

  WorkerState& worker_;
  Scheduler& scheduler_;
  // By worker.
  std::vector<Bounds> received_;
  Bounds sent_;
  Time safe_bound_;
  // Whether the safe bound has risen since an event last ran.
  bool bound_moved_ = false;
};

}  // namespace pdesmas::detail
