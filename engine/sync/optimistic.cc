#include "engine/sync/optimistic.h"

namespace pdesmas::detail {
namespace {

// About what it takes to throw through a cycle, park its agent and start it again.
constexpr Seconds kHoldCost{5e-6};

}  // namespace

OptimisticProtocol::OptimisticProtocol(WorkerState& worker, Scheduler& scheduler,
                                       const LoadMonitor& load, Seconds latency)
    : worker_(worker), scheduler_(scheduler), load_(load), latency_(latency) {
  UpdateHorizon();
}

Progress OptimisticProtocol::Run(const Limits& limits) {
  CountBlockedTime();
  const Time horizon = turn_taking_.GovernsNextEvent() ? Time::Never() : horizon_;
  Progress progress = scheduler_.RunOptimistically(limits.events, std::min(limits.time, horizon),
                                                   limits.history_weight, turn_taking_.turn());
  if (turn_taking_.active()) progress.awaits_turn = turn_taking_.EndStep(progress, limits.time);
  const Time next = progress.idle && progress.taken == 0 ? scheduler_.next_time() : Time(0);
  at_horizon_ = next > horizon && next <= limits.time;
  return progress;
}

void OptimisticProtocol::OnBroadcast(const GvtBroadcast& broadcast) {
  CountBlockedTime();
  turn_taking_.SetPhases(broadcast.in_key_order);
  if (broadcast.new_epoch) UpdateHorizon();
}

void OptimisticProtocol::CountBlockedTime() {
  const Seconds now = worker_.throttle.now();
  if (at_horizon_) blocked_ += now - blocked_counted_to_;
  blocked_counted_to_ = now;
}

void OptimisticProtocol::UpdateHorizon() {
  const Time gvt = scheduler_.gvt().key.time;
  if (gvt == Time::Never()) return;
  horizon_ = worker_.throttle.Report({gvt, worker_.throttle.now(), kHoldCost, load_.total_busy(),
                                      blocked_, worker_.counters.executed, scheduler_.speculated(),
                                      worker_.counters.replayed, latency_});
}

}  // namespace pdesmas::detail
