#include "engine/chronicle.h"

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
  for (auto& [sample, entries] : harvest.lists)
    observer_.OnAgents(plan_.samples[sample],
                       AgentList(plan_.model.definition(), std::move(entries)));
  for (auto& [sample, frame] : harvest.frames) {
    Thin(plan_.model.definition(), frame.entries, Frame::kMostAgents);
    observer_.OnFrame(plan_.samples[sample], frame);
  }
}

void Chronicle::RecordSample(std::span<const ExactSum> sums) {
  std::vector<double> totals(sums.size());
  std::ranges::transform(sums, totals.begin(), &ExactSum::Total);
  observables_.clear();
  for (const ObservableSpec& observable : plan_.model.definition().observables) {
    observables_.push_back(observable.value(totals));
  }
  digest_.Add(kSamplesInDigest, samples_, std::as_bytes(std::span(observables_)));
  if (plan_.samples.InSeries(samples_)) observer_.OnSample(plan_.samples[samples_], observables_);
  ++samples_;
}

Outcome Chronicle::Close(Remains remains) {
  digest_.Merge(remains.digest);
  Outcome outcome;
  outcome.digest = digest_.Hex();
  outcome.stop_reason = remains.events_left ? StopReason::kUntil : StopReason::kNoEvents;
  outcome.observables = observables_;
  for (const auto& [id, counters] : remains.workers) outcome.workers.push_back(counters);
  outcome.agents = AgentList(plan_.model.definition(), std::move(remains.entries));
  return outcome;
}

}  // namespace pdesmas::detail
