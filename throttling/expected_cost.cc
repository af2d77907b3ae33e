#include "throttling/expected_cost.h"

namespace pdesmas {

ExpectedCostPolicy::ExpectedCostPolicy(Parameters& options)
    : cost_(Milliseconds(options.Real("rollback_cost", 0, Between(0, 1e9),
                                      "ms; 0 takes the mean real time lost in a rollback so far"))),
      estimates_cost_(cost_ == Seconds(0)),
      steps_(options.Whole("steps", 20, Between(1, 10'000), "number of delays to choose among")) {}

Seconds ExpectedCostPolicy::Delay(const ReadAccess& read) {
  if (cost_ == Seconds(0)) return Seconds(0);
  Seconds best(0);
  Seconds least = Risk(read, best) * cost_;
  for (std::int64_t step = 1; step < steps_; ++step) {
    const Seconds delay = cost_ * static_cast<double>(step) / static_cast<double>(steps_);
    if (delay >= least) break;
    if (const Seconds expected = delay + Risk(read, delay) * cost_; expected < least) {
      least = expected;
      best = delay;
    }
  }
  return best;
}

void ExpectedCostPolicy::OnRollback(const Rollback& rollback) {
  if (estimates_cost_) cost_ += (rollback.lost - cost_) / ++rollbacks_;
}

}  // namespace pdesmas
