#include "engine/output/output_recorder.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

constexpr std::uint64_t kSamplesInDigest = ~std::uint64_t{0};

}  // namespace

void Chronicle::Record(Harvest harvest) {
  std::sort(harvest.lines.begin(), harvest.lines.end());
  for (const Remark& line : harvest.lines) {
    if (line.number == kTraceRemark) {
      observer_.OnTrace(line.key.time, line.key.agent,
                        Decoded<TracedCycle>(std::as_bytes(std::span(line.text))));
    } else {
      observer_.OnLogLine(line.key.time, line.key.agent, line.text);
    }
  }
  const std::size_t width = plan_.model.definition().sum_count;
  for (std::size_t i = 0; i < harvest.samples; ++i) {
    RecordSample(std::span(harvest.sums).subspan(i * width, width));
  }
  for (auto& [sample, listing] : harvest.lists) {
    const AgentList agents(plan_.model.definition(), std::move(listing));
    observer_.OnAgents(plan_.samples[sample], agents);
    agents.RemoveFiles();
  }
  for (const auto& [sample, frame] : harvest.frames)
    observer_.OnFrame(plan_.samples[sample], frame);
}

std::vector<double> Chronicle::ObservablesOf(std::span<const ExactSum> sums) const {
  std::vector<double> totals(sums.size());
  std::ranges::transform(sums, totals.begin(), &ExactSum::Total);
  std::vector<double> observables;
  for (const ObservableSpec& observable : plan_.model.definition().observables)
    observables.push_back(observable.value(totals));
  return observables;
}

void Chronicle::RecordSample(std::span<const ExactSum> sums) {
  const std::uint64_t sample = samples_++;
  if (!plan_.samples.InSeries(sample)) return;
  const std::vector<double> observables = ObservablesOf(sums);
  digest_.Add(kSamplesInDigest, sample, std::as_bytes(std::span(observables)));
  observer_.OnSample(plan_.samples[sample], observables);
  const auto& condition = plan_.model.definition().stop_condition;
  stopped_ = condition && condition(observables);
}

void Chronicle::RecordCheckpoint(Time time, std::uint64_t committed, Seconds wall,
                                 const Receipts& shares) {
  observer_.OnCheckpoint({time, before_.committed + committed, before_.wall + wall, digest_,
                          plan_.census.population, plan_.census.id_end, stopped_},
                         shares);
}

Outcome Chronicle::Close(Remains remains, Time end, Seconds wall) {
  Outcome outcome;
  outcome.observables = ObservablesOf(remains.sums);
  if (!plan_.samples.IsMultiple(end))
    digest_.Add(kSamplesInDigest, plan_.samples.CountUpTo(end),
                std::as_bytes(std::span(outcome.observables)));
  digest_.Merge(remains.digest);
  outcome.digest = digest_.Hex();
  outcome.stop_reason = stopped_                      ? StopReason::kPredicate
                        : end < plan_.samples.until() ? StopReason::kInterrupted
                        : remains.events_left         ? StopReason::kUntil
                                                      : StopReason::kNoEvents;
  outcome.end = end;
  outcome.saving = std::move(remains.saving);
  outcome.routing = std::move(remains.routing);
  outcome.wall = before_.wall + wall;
  remains.workers[WorkerId{0}].executed += before_.committed;
  for (const auto& [id, counters] : remains.workers) outcome.workers.push_back(counters);
  outcome.agents = AgentList(plan_.model.definition(), std::move(remains.agents));
  return outcome;
}

}  // namespace pdesmas::detail
