#pragma once

#include <cstdint>

#include "../core/input/parameters.h"
#include "policy.h"

namespace pdesmas {

// A base for policies that supply only the probability of a straggler. With c the cost of a
// rollback, a read waits for that d of 0, c/n, ... c(n-1)/n which minimises d + Risk(d) c. This
// class declares the options for c and n.
class ExpectedCostPolicy : public Policy {
 public:
  explicit ExpectedCostPolicy(Parameters& options);

  // The probability that a write which should precede this read arrives more than `delay` from now.
  virtual double Risk(const ReadAccess& read, Seconds delay) = 0;

  bool WatchesAccesses() const override { return true; }
  Seconds Delay(const ReadAccess& read) override;
  void OnRollback(const Rollback& rollback) override;

 protected:
  // The `rollback_cost` option if it is set, or else the mean real time lost in a rollback so far.
  Seconds rollback_cost() const { return cost_; }

 private:
  Seconds cost_;
  bool estimates_cost_;
  std::int64_t steps_;
  double rollbacks_ = 0;
};

}  // namespace pdesmas
