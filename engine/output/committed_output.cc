#include "engine/output/committed_output.h"

#include <iterator>

namespace pdesmas::detail {
namespace {

// Keeps agents apart from stores in the digest.
constexpr std::uint64_t kFirstKindInDigest = std::uint64_t{1} << 16;

void AddStoredSums(WorkerState& worker, Time time, std::span<ExactSum> sums) {
  for (const auto& [store, specs] : worker.definition.sums) {
    worker.clp.VisitOwned(store, Key::EndOf(time),
                          [&](const std::byte* values, std::size_t count, std::size_t stride) {
                            for (const SumSpec& sum : specs)
                              sum.add(values, count, stride, time, &sums[sum.first_sum]);
                          });
  }
}

template <class T>
void MergeEach(std::vector<T>& items, const std::vector<T>& others) {
  items.resize(std::max(items.size(), others.size()));
  for (std::size_t i = 0; i < others.size(); ++i) items[i].Merge(others[i]);
}

}  // namespace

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

void FinalState::Merge(const FinalState& other) {
  digest.Merge(other.digest);
  MergeEach(sums, other.sums);
  events_left |= other.events_left;
  MergeEach(saving, other.saving);
  routing.Merge(other.routing);
  workers.insert(other.workers.begin(), other.workers.end());
  agents.Merge(other.agents);
}

FinalState TakeFinalState(WorkerState& worker, Time end, bool list_agents) {
  FinalState final_state;
  final_state.sums = worker.output.AllTallies();
  AddStoredSums(worker, end, final_state.sums);
  worker.clp.AddOwnedTo(final_state.digest);
  Buffer state;
  worker.agents.ForEach([&](AgentRecord& agent) {
    if (agent.status != AgentRecord::Status::kAlive) return;
    const RecordLayout& layout = worker.agents.layout(agent);
    const Bytes entry(agent.entry(), layout.entry_size);
    state.clear();
    state.Append(EntryLayout::Visible(entry));
    layout.spec.encode(layout.state(agent), state);
    final_state.digest.Add(kFirstKindInDigest + agent.head.address.kind, Raw(agent.head.id),
                           state.bytes());
    if (list_agents) final_state.agents.entries.Append(entry);
  });
  for (const Event* event = worker.event_list.Top(); event != nullptr;
       event = worker.event_list.Top()) {
    final_state.events_left =
        worker.agents.Find(event->kind, event->slot, event->key.agent) != nullptr;
    if (final_state.events_left) break;
    worker.event_list.Pop();
  }
  worker.counters.messages = worker.messenger.packets_sent();
  worker.counters.bytes_sent = worker.messenger.bytes_sent();
  final_state.workers[worker.messenger.self()] = worker.counters;
  for (std::size_t kind = 0; kind < worker.definition.kinds.size(); ++kind) {
    const StateSaver* saver = worker.state_log.saver(kind);
    final_state.saving.push_back(saver != nullptr ? saver->figures() : SavingFigures());
  }
  final_state.routing = worker.derouter.figures();
  return final_state;
}

}  // namespace pdesmas::detail
