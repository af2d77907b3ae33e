#pragma once

#include "engine/harvest.h"
#include "engine/outcome.h"

namespace pdesmas::detail {

// Turns the merged harvests and remains of all workers into the run's output.
class Chronicle {
 public:
  Chronicle(const Plan& plan, RunObserver& observer) : plan_(plan), observer_(observer) {}

  void Record(Harvest harvest);
  Outcome Close(Remains remains);

  std::uint64_t samples() const { return samples_; }
  RunObserver& observer() { return observer_; }

 private:
  void RecordSample(std::span<const ExactSum> sums);

  const Plan& plan_;
  RunObserver& observer_;
  std::uint64_t samples_ = 0;
  std::vector<double> observables_;
  Digest digest_;
};

}  // namespace pdesmas::detail
