#include "engine/output/committed_output.h"

#include <iterator>

#include "alp/population/committed_entries.h"

namespace pdesmas::detail {

void CommittedOutput::Merge(CommittedOutput other) {
  MergeEach(samples, other.samples);
  std::ranges::move(other.lines, std::back_inserter(lines));
  for (const auto& [sample, listing] : other.lists) lists[sample].Merge(listing);
  for (const auto& [sample, frame] : other.frames) frames[sample].Merge(frame);
}

void OutputCollector::Collect(const Key& gvt, CommittedOutput& output) {
  const SampleClock& clock = worker_.plan.samples;
  for (; next_sample_ < clock.size() && clock[next_sample_] < gvt.time; ++next_sample_) {
    output.samples.push_back(
        measurer_.Take(clock[next_sample_], worker_.output.tallies().TakeSample(next_sample_)));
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
    output.frames[next_sample_] = TakeFrame(worker_, time, settings_.bits_in_a_frame);
  if (!due(settings_.samples_between_lists) || !clock.InSeries(next_sample_)) return;
  Buffer& list = output.lists[next_sample_].entries;
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    if (!worker_.definition.stores[i].is_space()) continue;
    ForEachAgentAt(worker_, static_cast<StoreId>(i), time,
                   [&](AgentRecord& agent) { list.Append(worker_.agents.EntryOf(agent)); });
  }
}

}  // namespace pdesmas::detail
