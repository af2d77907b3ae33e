#pragma once

#include "engine/sync/protocol.h"
#include "engine/sync/turn_taking.h"

namespace pdesmas::detail {

// Time Warp. The worker runs ahead of GVT as far as the throttle's horizon and the cap on its
// history allow, and stragglers roll its agents back. In phases that run in key order, its turn
// takes the place of the horizon.
class OptimisticProtocol final : public Protocol {
 public:
  OptimisticProtocol(WorkerState& worker, Scheduler& scheduler, const LoadMonitor& load,
                     Seconds latency);

  Progress Run(const Limits& limits) override;
  void OnBroadcast(const GvtBroadcast& broadcast) override;
  void OnPacket(const Packet& packet) override { turn_taking_.OnKey(packet); }
  bool throttled() const override { return at_horizon_; }

 private:
  void CountBlockedTime();
  void UpdateHorizon();

  WorkerState& worker_;
  Scheduler& scheduler_;
  const LoadMonitor& load_;
  Seconds latency_;
  TurnTaking turn_taking_{worker_, scheduler_};
  Time horizon_;
  // Whether only the horizon kept the last step from running an event.
  bool at_horizon_ = false;
  // The real time that has passed in that state, counted up to `blocked_counted_to_`.
  Seconds blocked_{};
  Seconds blocked_counted_to_{};
};

}  // namespace pdesmas::detail
