// Minimum Average Cost: Mascarenhas, Knop, Pasquini and Rego, "Minimum cost adaptive
// synchronization: experiments with the ParaSol system". It uses only the mean intervals between
// each writer's writes.
#pragma once

#include <map>

#include "throttling/expected_cost.h"
#include "throttling/write_intervals.h"

namespace pdesmas::detail {

class Mac final : public ExpectedCostPolicy {
 public:
  explicit Mac(Parameters& options);

  double Risk(const ReadAccess& read, Seconds delay) override;
  void OnWrite(const WriteAccess& write) override {
    variables_.Update(write.variable)[write.writer].Add(write, memory_);
  }

 private:
  double RiskFrom(const WriteIntervals& writes, const ReadAccess& read, Seconds delay) const;

  double memory_;
  bool exponential_;
  ExpiringTable<VariableId, std::map<WriterId, WriteIntervals>> variables_;
};

}  // namespace pdesmas::detail
