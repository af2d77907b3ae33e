#include "engine/output/committed_output.h"

#include <iterator>

namespace pdesmas::detail {
namespace {

// Keeps agents apart from stores in the digest.
constexpr std::uint64_t kFirstKindInDigest = std::uint64_t{1} << 16;

void AddStoredSums(Host& host, Time time, std::span<ExactSum> sums) {
  for (const auto& [store, specs] : host.definition.sums) {
    host.clp.VisitOwned(store, Key::EndOf(time),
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

void Harvest::Merge(Harvest other) {
  samples = std::max(samples, other.samples);
  MergeEach(sums, other.sums);
  std::ranges::move(other.lines, std::back_inserter(lines));
  for (const auto& [sample, listing] : other.lists) lists[sample].Merge(listing);
  for (const auto& [sample, frame] : other.frames) frames[sample].Merge(frame);
}

void Harvester::Reap(const Key& gvt, Harvest& harvest) {
  const SampleClock& clock = host_.plan.samples;
  const Definition& definition = host_.definition;
  for (; next_sample_ < clock.size() && clock[next_sample_] < gvt.time; ++next_sample_) {
    const Time time = clock[next_sample_];
    ++harvest.samples;
    harvest.sums.resize(harvest.sums.size() + definition.sum_count);
    const std::span sums = std::span(harvest.sums).last(definition.sum_count);
    host_.ledger.AddTallies(next_sample_, sums);
    AddStoredSums(host_, time, sums);
    TakeViews(harvest);
  }
  host_.ledger.TakeLines(gvt, harvest.lines);
}

void Harvester::TakeViews(Harvest& harvest) {
  const SampleClock& clock = host_.plan.samples;
  const Time time = clock[next_sample_];
  const auto due = [&](std::uint64_t step) { return step > 0 && next_sample_ % step == 0; };
  const bool last = next_sample_ + 1 == clock.size();
  if (due(settings_.samples_between_frames) || (last && settings_.samples_between_frames > 0))
    harvest.frames[next_sample_] = TakeFrame(host_, time);
  if (!due(settings_.samples_between_lists) || !clock.InSeries(next_sample_)) return;
  Buffer& list = harvest.lists[next_sample_].entries;
  for (std::size_t i = 0; i < host_.definition.stores.size(); ++i) {
    if (host_.definition.stores[i].type != StoreType::kSpace) continue;
    host_.clp.VisitOwnedEntries(static_cast<StoreId>(i), Key::EndOf(time),
                                [&](Bytes entry) { list.Append(entry); });
  }
}

void Remains::Merge(const Remains& other) {
  digest.Merge(other.digest);
  MergeEach(sums, other.sums);
  events_left |= other.events_left;
  MergeEach(saving, other.saving);
  routing.Merge(other.routing);
  workers.insert(other.workers.begin(), other.workers.end());
  agents.Merge(other.agents);
}

Remains TakeRemains(Host& host, Time end, bool list_agents) {
  Remains remains;
  remains.sums = host.ledger.AllTallies();
  AddStoredSums(host, end, remains.sums);
  host.clp.AddOwnedTo(remains.digest);
  Buffer state;
  host.agents.ForEach([&](AgentRecord& agent) {
    if (agent.status != AgentRecord::Status::kAlive) return;
    const RecordLayout& layout = host.agents.layout(agent);
    const Bytes entry(agent.entry(), layout.entry_size);
    state.clear();
    state.Append(EntryLayout::Visible(entry));
    layout.spec.encode(layout.state(agent), state);
    remains.digest.Add(kFirstKindInDigest + agent.head.address.kind, Raw(agent.head.id),
                       state.bytes());
    if (list_agents) remains.agents.entries.Append(entry);
  });
  for (const Event* event = host.agenda.Top(); event != nullptr; event = host.agenda.Top()) {
    remains.events_left = host.agents.Find(event->kind, event->slot, event->key.agent) != nullptr;
    if (remains.events_left) break;
    host.agenda.Pop();
  }
  host.counters.messages = host.courier.packets_sent();
  host.counters.bytes_sent = host.courier.bytes_sent();
  remains.workers[host.courier.self()] = host.counters;
  for (std::size_t kind = 0; kind < host.definition.kinds.size(); ++kind) {
    const StateSaver* saver = host.journal.saver(kind);
    remains.saving.push_back(saver != nullptr ? saver->figures() : SavingFigures());
  }
  remains.routing = host.derouter.figures();
  return remains;
}

}  // namespace pdesmas::detail
