#pragma once

#include <cstdint>

#include "../core/input/parameters.h"
#include "policy.h"

namespace pdesmas {

// A policy that supplies only a probability. With c the cost of a rollback, a read waits for that d
// of 0, c/n, ... c(n-1)/n which minimises d + Risk(d) c. It declares the options for c and n.
class ExpectedCostPolicy : public Policy {
 public:
  explicit ExpectedCostPolicy(Parameters& options);

  // The chance that a write which should come before this read arrives after `delay` more.
  virtual double Risk(const ReadAccess& read, Seconds delay) = 0;

  bool WatchesAccesses() const override { return true; }
  Seconds Delay(const ReadAccess& read) override;
  void OnRollback(const Rollback& rollback) override;

 protected:
  // Unless it is fixed, the mean loss in a rollback so far.
  Seconds rollback_cost() const { return cost_; }

 private:
  Seconds cost_;
  bool estimates_cost_;
  std::int64_t steps_;
  double rollbacks_ = 0;
};

}  // namespace pdesmas
