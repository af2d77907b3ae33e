#include "engine/output/committed_output.h"

#include <iterator>

namespace pdesmas::detail {

void AddStoredSums(WorkerState& worker, Time time, std::span<ExactSum> sums) {
  for (const auto& [store, specs] : worker.definition.sums) {
    worker.clp.VisitOwned(store, Key::EndOf(time),
                          [&](const std::byte* values, std::size_t count, std::size_t stride) {
                            for (const SumSpec& sum : specs)
                              sum.add(values, count, stride, time, &sums[sum.first_sum]);
                          });
  }
}

void CommittedOutput::Merge(CommittedOutput other) {
  samples = std::max(samples, other.samples);
  MergeEach(sums, other.sums);
  std::ranges::move(other.lines, std::back_inserter(lines));
  for (const auto& [sample, listing] : other.lists) lists[sample].Merge(listing);
  for (const auto& [sample, frame] : other.frames) frames[sample].Merge(frame);
}

void OutputCollector::Collect(const Key& gvt, CommittedOutput& output) {
  const SampleClock& clock = worker_.plan.samples;
  const Definition& definition = worker_.definition;
  for (; next_sample_ < clock.size() && clock[next_sample_] < gvt.time; ++next_sample_) {
    const Time time = clock[next_sample_];
    ++output.samples;
    output.sums.resize(output.sums.size() + definition.sum_count);
    const std::span sums = std::span(output.sums).last(definition.sum_count);
    worker_.output.AddTallies(next_sample_, sums);
    AddStoredSums(worker_, time, sums);
    TakeViews(output);
  }
  worker_.output.TakeLines(gvt, output.lines);
}

void OutputCollector::TakeViews(CommittedOutput& output) {
  const SampleClock& clock = worker_.plan.samples;
  const Time time = clock[next_sample_];
  const auto due = [&](std::uint64_t step) { return step > 0 && next_sample_ % step == 0; };
  const bool last = next_sample_ + 1 == clock.size();
  if (due(settings_.samples_between_frames) || (last && settings_.samples_between_frames > 0))
    output.frames[next_sample_] = TakeFrame(worker_, time);
  if (!due(settings_.samples_between_lists) || !clock.InSeries(next_sample_)) return;
  Buffer& list = output.lists[next_sample_].entries;
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    if (worker_.definition.stores[i].type != StoreType::kSpace) continue;
    worker_.clp.VisitOwnedEntries(static_cast<StoreId>(i), Key::EndOf(time),
                                  [&](Bytes entry) { list.Append(entry); });
  }
}

}  // namespace pdesmas::detail
