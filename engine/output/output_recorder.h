#pragma once

#include "engine/lists/final_state.h"
#include "engine/output/committed_output.h"
#include "engine/output/outcome.h"

namespace pdesmas::detail {

// Passes the merged, committed output of all workers to the observer, and builds the Outcome from
// their final state.
class OutputRecorder {
 public:
  OutputRecorder(const Plan& plan, RunObserver& observer) : plan_(plan), observer_(observer) {}

  void Record(CommittedOutput output);
  // Takes the sample for the final values, which Close needs.
  void RecordEnd(const PartialSample& sample);
  // The last sample is recorded only once the workers have answered all questions about it.
  std::vector<Question> questions() const {
    return open_ ? open_->questions() : std::vector<Question>();
  }
  void Refine(std::span<const Bins> answers);
  // From now on samples may lack a worker's part, so only log lines are passed on.
  void Halt() {
    halted_ = true;
    open_.reset();
  }
  // `committed` and `wall` count only this run, and not the one that it resumes.
  void RecordCheckpoint(Time time, std::uint64_t committed, Seconds wall, const Receipts& shares);
  Outcome Close(FinalState final_state, Figures figures, Time end, Seconds wall);

  std::uint64_t samples() const { return samples_; }
  // Whether the model's stop condition held at the last sample recorded.
  bool stopped() const { return stopped_; }
  RunObserver& observer() { return observer_; }

 private:
  std::vector<double> ObservablesFrom(std::span<const double> numbers) const;
  void Evaluate(const PartialSample& sample);
  void FinishIfKnown();
  void RecordSample(std::span<const double> observables);

  const Plan& plan_;
  RunObserver& observer_;
  Milestone before_ = plan_.saved ? plan_.saved->milestone : Milestone();
  std::uint64_t samples_ = plan_.samples_before();
  // Covers only the samples of the series, so that a run can resume from an end that falls between
  // two of them.
  Digest digest_ = before_.samples;
  bool stopped_ = before_.stopped;
  // The sample that awaits answers.
  std::optional<Evaluation> open_;
  bool at_end_ = false;
  std::vector<double> final_observables_;
  bool halted_ = false;
};

}  // namespace pdesmas::detail
