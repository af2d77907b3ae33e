#include "engine/output/measurer.h"

#include <algorithm>

#include "clp/owned_values.h"

namespace pdesmas::detail {
namespace {

// The states are copied together, as a call of `visit` for each would cost more than the sums.
void VisitPublicStates(const WorkerState& worker, std::size_t kind, Time time,
                       const VisitValues& visit) {
  const RecordLayout& layout = worker.agents.layout(kind);
  const std::size_t offset = layout.offsets.body + layout.entry.state_in_body();
  const std::size_t size = layout.entry.state_size();
  Buffer states;
  states.Extend(AgentTable::kSlabRecords * size + 1);
  worker.agents.ForEachSlab(kind, [&](std::byte* record, std::size_t count) {
    std::size_t copied = 0;
    for (; count > 0; --count, record += layout.size) {
      Prefetch(record + kSweepLead);
      AgentRecord& agent = worker.state_log.AsOf(*reinterpret_cast<AgentRecord*>(record), time);
      CopyBytes(states.data() + copied * size, {agent.bytes() + offset, size});
      copied += agent.alive() ? 1 : 0;
    }
    if (copied > 0) visit(states.data(), copied, size);
  });
}

// A private state cannot be copied as bytes, so each run of living agents is visited in place. Only
// a count can meet a saved record, since no cycle runs beyond a sample that reads private states.
void VisitPrivateStates(const WorkerState& worker, std::size_t kind, Time time,
                        const VisitValues& visit) {
  const RecordLayout& layout = worker.agents.layout(kind);
  worker.agents.ForEachSlab(kind, [&](std::byte* first, std::size_t count) {
    std::size_t start = 0;
    for (std::size_t i = 0; i <= count; ++i) {
      auto* record = reinterpret_cast<AgentRecord*>(first + i * layout.size);
      if (i < count && worker.state_log.AsOf(*record, time).alive()) continue;
      if (i > start)
        visit(first + start * layout.size + layout.state_offset, i - start, layout.size);
      start = i + 1;
    }
  });
}

// Calls `visit` for each kind whose agents are the source's values. Returns whether it has agents.
template <class Visit>
bool ForEachKindOf(const WorkerState& worker, const Source& source, Visit visit) {
  if (const KindId* kind = std::get_if<KindId>(&source)) {
    visit(Raw(*kind));
    return true;
  }
  worker.agents.ForEachKindIn(std::get<StoreId>(source), visit);
  return worker.definition.store(std::get<StoreId>(source)).is_space();
}

void VisitSource(const WorkerState& worker, const Source& source, Time time,
                 const VisitValues& visit) {
  // A roster has the states side by side, but in parallel also those of replicas and of later
  // times.
  if (const StoreId* store = std::get_if<StoreId>(&source);
      store != nullptr && worker.clp.partition.sequential()) {
    const Shard& shard =
        worker.clp.partition[worker.definition.store(*store).roster.value_or(*store)];
    if (shard.spec.type == StoreType::kRoster && shard.indexed) {
      return shard.roster().ForEachListedRun([&](Slot first, std::size_t count) {
        visit(shard.roster().entries().StateOf(first), count, shard.spec.value_size);
      });
    }
  }
  const auto visit_states =
      std::holds_alternative<KindId>(source) ? VisitPrivateStates : VisitPublicStates;
  if (!ForEachKindOf(worker, source,
                     [&](std::size_t kind) { visit_states(worker, kind, time, visit); }))
    VisitOwnedValues(worker.clp.partition[std::get<StoreId>(source)], Key::EndOf(time), visit);
}

// Nothing if the values are not agents, or if a cycle after the time may have changed their number.
std::optional<std::uint64_t> CountAgents(const WorkerState& worker, const Source& source,
                                         Time time) {
  if (worker.history.latest_time() > time) return std::nullopt;
  std::uint64_t count = 0;
  const auto add = [&](std::size_t kind) {
    count += worker.agents.size(kind) - worker.registry.CountEnded(kind);
  };
  return ForEachKindOf(worker, source, add) ? std::optional(count) : std::nullopt;
}

Binning FirstBinning(const OrderSpec& statistic) {
  if (statistic.of_all) return Binning::BinForEachValue();
  return statistic.selects() ? Binning::Coarse() : Binning::OneBin();
}

}  // namespace

void Measurer::AddSums(const Source& source, std::span<const SumSpec* const> specs, Time time,
                       std::span<ExactSum> sums) {
  if (const auto count = std::ranges::all_of(specs, &SumSpec::counts)
                             ? CountAgents(worker_, source, time)
                             : std::nullopt) {
    for (const SumSpec* sum : specs)
      sums[sum->first_sum].AddWhole(static_cast<std::int64_t>(*count));
    return;
  }
  VisitSource(worker_, source, time,
              [&](const std::byte* values, std::size_t count, std::size_t stride) {
                for (const SumSpec* sum : specs)
                  sum->add(values, count, stride, time, &sums[sum->first_sum]);
              });
}

PartialSample Measurer::Take(Time time, std::vector<ExactSum> tallies, const Wanted& wanted) {
  PartialSample sample{std::move(tallies), std::vector<Bins>(terms_.size())};
  std::vector<const SumSpec*> specs;
  for (const auto& [source, all] : worker_.definition.sums) {
    specs.clear();
    for (const SumSpec& sum : all) {
      if (wanted(sum.first_sum)) specs.push_back(&sum);
    }
    if (!specs.empty()) AddSums(source, specs, time, sample.sums);
  }
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const OrderSpec& statistic = worker_.definition.order_statistics[i];
    if (!wanted(statistic.result)) continue;
    terms_[i].clear();
    VisitSource(worker_, statistic.source, time,
                [&](const std::byte* values, std::size_t count, std::size_t stride) {
                  statistic.list(values, count, stride, time, terms_[i]);
                });
    sample.bins[i] = Bins(FirstBinning(statistic), terms_[i]);
  }
  return sample;
}

std::vector<Bins> Measurer::Answer(std::span<const Question> questions) const {
  std::vector<Bins> answers;
  for (const auto& [statistic, binning] : questions) {
    worker_.mechanisms.Count(Mechanism::kFinerBins);
    answers.emplace_back(binning, terms_.at(statistic));
  }
  return answers;
}

}  // namespace pdesmas::detail
