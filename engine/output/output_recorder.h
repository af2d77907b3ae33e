#pragma once

#include "engine/output/committed_output.h"
#include "engine/output/final_state.h"
#include "engine/output/outcome.h"

namespace pdesmas::detail {

// Turns the merged harvests and remains of all workers into the run's output.
class OutputRecorder {
 public:
  OutputRecorder(const Plan& plan, RunObserver& observer) : plan_(plan), observer_(observer) {}

  void Record(CommittedOutput output);
  // `committed` and `wall` are those of this run, without what a checkpoint brought along.
  void RecordCheckpoint(Time time, std::uint64_t committed, Seconds wall, const Receipts& shares);
  Outcome Close(FinalState final_state, Time end, Seconds wall);

  std::uint64_t samples() const { return samples_; }
  // Whether the model's stop condition held at the last of them.
  bool stopped() const { return stopped_; }
  RunObserver& observer() { return observer_; }

 private:
  std::vector<double> ObservablesOf(std::span<const ExactSum> sums) const;
  void RecordSample(std::span<const ExactSum> sums);

  const Plan& plan_;
  RunObserver& observer_;
  Milestone before_ = plan_.saved ? plan_.saved->milestone : Milestone();
  std::uint64_t samples_ = plan_.samples_before();
  // Of the series alone, so that a run can go on from an end that falls between two samples.
  Digest digest_ = before_.samples;
  bool stopped_ = before_.stopped;
};

}  // namespace pdesmas::detail
