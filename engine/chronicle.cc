#include "engine/chronicle.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

constexpr std::uint64_t kSamplesInDigest = ~std::uint64_t{0};

std::vector<std::size_t> OrderById(const Definition& definition, const Buffer& entries) {
  const auto head = [&](std::size_t at) { return EntryLayout::Head(entries.data() + at); };
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < entries.size();) {
    starts.push_back(at);
    at += RecordLayout(definition, definition.kinds[head(at).address.kind]).entry_size;
  }
  const auto id = [&](std::size_t at) { return head(at).id; };
  std::ranges::sort(starts, {}, id);
  if (const auto twin = std::ranges::adjacent_find(starts, {}, id); twin != starts.end()) {
    RefuseSharedId(id(*twin));
  }
  return starts;
}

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
  outcome.agents = OrderById(plan_.model.definition(), remains.entries);
  outcome.entries = std::move(remains.entries);
  return outcome;
}

}  // namespace pdesmas::detail
