#include "engine/output/output_recorder.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pdesmas::detail {
namespace {

constexpr std::uint64_t kSamplesInDigest = ~std::uint64_t{0};

}  // namespace

void OutputRecorder::Record(CommittedOutput output) {
  std::sort(output.lines.begin(), output.lines.end());
  for (const LogRecord& line : output.lines) {
    if (line.number == kTraceRecord) {
      observer_.OnTrace(line.key.time, line.key.agent,
                        Decoded<TracedCycle>(std::as_bytes(std::span(line.text))));
    } else {
      observer_.OnLogLine(line.key.time, line.key.agent, line.text);
    }
  }
  if (halted_) return;
  for (const PartialSample& sample : output.samples) Evaluate(sample);
  for (auto& [sample, listing] : output.lists) {
    const AgentList agents(plan_.model.definition(), std::move(listing));
    observer_.OnAgents(plan_.samples[sample], agents);
    agents.RemoveFiles();
  }
  for (const auto& [sample, frame] : output.frames) observer_.OnFrame(plan_.samples[sample], frame);
}

void OutputRecorder::RecordEnd(const PartialSample& sample) {
  at_end_ = true;
  if (!halted_) Evaluate(sample);
}

void OutputRecorder::Evaluate(const PartialSample& sample) {
  PDESMAS_ASSERT(!open_, "no sample is taken while the one before it awaits answers");
  open_.emplace(plan_.model.definition(), sample);
  FinishIfKnown();
}

void OutputRecorder::Refine(std::span<const Bins> answers) {
  if (!open_) return;
  open_->Refine(answers);
  FinishIfKnown();
}

void OutputRecorder::FinishIfKnown() {
  if (!open_->questions().empty()) return;
  std::vector<double> observables = ObservablesFrom(open_->Numbers());
  open_.reset();
  if (at_end_) {
    final_observables_ = std::move(observables);
  } else {
    RecordSample(observables);
  }
}

// The digest has their bits, and the sign of a NaN depends on the processor. It gets that of 0 / 0
// on x86-64.
std::vector<double> OutputRecorder::ObservablesFrom(std::span<const double> numbers) const {
  std::vector<double> observables;
  for (const ObservableSpec& spec : plan_.model.definition().observables) {
    const double value = spec.value(numbers);
    observables.push_back(std::isnan(value) ? -std::numeric_limits<double>::quiet_NaN() : value);
  }
  return observables;
}

void OutputRecorder::RecordSample(std::span<const double> observables) {
  const std::uint64_t sample = samples_++;
  if (!plan_.samples.InSeries(sample)) return;
  digest_.Add(kSamplesInDigest, sample, std::as_bytes(observables));
  observer_.OnSample(plan_.samples[sample], observables);
  const auto& condition = plan_.model.definition().stop_condition;
  stopped_ = condition && condition(observables);
}

void OutputRecorder::RecordCheckpoint(Time time, std::uint64_t committed, Seconds wall,
                                      const Receipts& shares) {
  observer_.OnCheckpoint({time, before_.committed + committed, before_.wall + wall, digest_,
                          plan_.census.population, plan_.census.id_end, stopped_},
                         shares);
}

Outcome OutputRecorder::Close(FinalState final_state, Figures figures, Time end, Seconds wall) {
  Outcome outcome;
  outcome.end = end;
  outcome.wall = before_.wall + wall;
  figures.workers[WorkerId{0}].executed += before_.committed;
  for (auto& [worker, track] : figures.tracks) track.Shift(before_.wall);
  outcome.SetFigures(std::move(figures));
  outcome.observables = final_observables_;
  if (!plan_.samples.IsMultiple(end))
    digest_.Add(kSamplesInDigest, plan_.samples.CountUpTo(end),
                std::as_bytes(std::span(final_observables_)));
  digest_.Merge(final_state.digest);
  outcome.digest = digest_.Hex();
  outcome.stop_reason = stopped_                      ? StopReason::kPredicate
                        : end < plan_.samples.until() ? StopReason::kInterrupted
                        : final_state.events_left     ? StopReason::kUntil
                                                      : StopReason::kNoEvents;
  outcome.agents = AgentList(plan_.model.definition(), std::move(final_state.agents));
  outcome.rows = std::move(final_state.rows);
  return outcome;
}

}  // namespace pdesmas::detail
