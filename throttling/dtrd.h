// Decision-Theoretic Read Delay: Lees, Logan and Theodoropoulos, "Analysing probabilistically
// constrained optimism". It fits normal distributions to the intervals between a variable's writes.
#pragma once

#include "throttling/expected_cost.h"
#include "throttling/write_intervals.h"

namespace pdesmas::detail {

struct NormalFit {
  double mean = 0;
  double sd = 0;
};

// The probability that a straggler arrives after a further `delay`, for a read that is `lead` ahead
// of the last write in virtual time. That write arrived `age` ago. `real`, `age` and `delay` share
// a unit.
double DtrdRisk(NormalFit virtual_time, NormalFit real, double lead, double age, double delay);

class Dtrd final : public ExpectedCostPolicy {
 public:
  explicit Dtrd(Parameters& options);

  double Risk(const ReadAccess& read, Seconds delay) override;
  void OnWrite(const WriteAccess& write) override {
    variables_.Update(write.variable).Add(write, memory_);
  }

 private:
  double memory_;
  double erratic_;
  ExpiringTable<VariableId, WriteIntervals> variables_;
};

}  // namespace pdesmas::detail
