#pragma once

#include "engine/sync/protocol.h"

namespace pdesmas::detail {

// Nicol's YAWNS. In each GVT round every worker reports the earliest time for which it may send to
// another. The least of those times ends the next window, and all events before it are safe.
class WindowProtocol final : public Protocol {
 public:
  explicit WindowProtocol(Scheduler& scheduler) : scheduler_(scheduler) {}

  Progress Run(const Limits& limits) override {
    return scheduler_.RunInWindow(limits.events, limits.time, window_end_);
  }
  void OnBroadcast(const GvtBroadcast& broadcast) override { window_end_ = broadcast.window_end; }
  void AddTo(GvtReport& report) override {
    report.earliest_output = scheduler_.EarliestOutput(Time::Never());
  }
  Time safe_bound() const override { return window_end_; }
  bool advances_by_rounds() const override { return true; }

 private:
  Scheduler& scheduler_;
  Time window_end_;
};

}  // namespace pdesmas::detail
