#include "engine/output/measurer.h"

#include <algorithm>

#include "clp/owned_values.h"

namespace pdesmas::detail {
namespace {

// The states are copied together, as a call of `visit` for each would cost more than the sums.
void VisitPublicStates(const WorkerState& worker, std::size_t kind, Time time, Part part,
                       const VisitValues& visit) {
  const RecordLayout& layout = worker.agents.layout(kind);
  const std::size_t offset = layout.offsets.body + layout.entry.state_in_body();
  const std::size_t size = layout.entry.state_size();
  Buffer states;
  states.Extend(AgentTable::kSlabRecords * size + 1);
  worker.agents.ForEachSlab(kind, part, [&](std::byte* record, std::size_t count) {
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
void VisitPrivateStates(const WorkerState& worker, std::size_t kind, Time time, Part part,
                        const VisitValues& visit) {
  const RecordLayout& layout = worker.agents.layout(kind);
  worker.agents.ForEachSlab(kind, part, [&](std::byte* first, std::size_t count) {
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

void VisitSource(const WorkerState& worker, const Source& source, Time time, Part part,
                 const VisitValues& visit) {
  // A roster has the states side by side, but in parallel also those of replicas and of later
  // times.
  if (const StoreId* store = std::get_if<StoreId>(&source);
      store != nullptr && worker.clp.partition.sequential()) {
    const Shard& shard =
        worker.clp.partition[worker.definition.store(*store).roster.value_or(*store)];
    if (shard.spec.type == StoreType::kRoster && shard.indexed) {
      return shard.roster().ForEachListedRun(part, [&](Slot first, std::size_t count) {
        visit(shard.roster().entries().StateOf(first), count, shard.spec.value_size);
      });
    }
  }
  const auto visit_states =
      std::holds_alternative<KindId>(source) ? VisitPrivateStates : VisitPublicStates;
  if (!ForEachKindOf(worker, source,
                     [&](std::size_t kind) { visit_states(worker, kind, time, part, visit); }))
    VisitOwnedValues(worker.clp.partition[std::get<StoreId>(source)], Key::EndOf(time), visit,
                     part);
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
                       Part part, std::span<ExactSum> sums) const {
  if (const auto count = std::ranges::all_of(specs, &SumSpec::counts)
                             ? CountAgents(worker_, source, time)
                             : std::nullopt) {
    for (const SumSpec* sum : specs)
      sums[sum->first_sum].AddWhole(part.index == 0 ? static_cast<std::int64_t>(*count) : 0);
    return;
  }
  VisitSource(worker_, source, time, part,
              [&](const std::byte* values, std::size_t count, std::size_t stride) {
                for (const SumSpec* sum : specs)
                  sum->add(values, count, stride, time, &sums[sum->first_sum]);
              });
}

void Measurer::TakePart(Time time, const Wanted& wanted, Part part, Findings& findings) const {
  std::vector<const SumSpec*> specs;
  for (const auto& [source, all] : worker_.definition.sums) {
    specs.clear();
    for (const SumSpec& sum : all) {
      if (wanted(sum.first_sum)) specs.push_back(&sum);
    }
    if (!specs.empty()) AddSums(source, specs, time, part, findings.sums);
  }
  findings.terms.resize(worker_.definition.order_statistics.size());
  for (std::size_t i = 0; i < findings.terms.size(); ++i) {
    const OrderSpec& statistic = worker_.definition.order_statistics[i];
    if (!wanted(statistic.result)) continue;
    findings.terms[i].clear();
    VisitSource(worker_, statistic.source, time, part,
                [&](const std::byte* values, std::size_t count, std::size_t stride) {
                  statistic.list(values, count, stride, time, findings.terms[i]);
                });
  }
}

PartialSample Measurer::Take(Time time, std::vector<ExactSum> tallies, const Wanted& wanted) {
  own_.sums = std::move(tallies);
  governor_.Run(static_cast<double>(worker_.agents.size() + 1), [&](std::uint32_t threads) {
    std::vector<Findings> others(threads - 1);
    worker_.team.Run(threads, threads, [&, count = own_.sums.size()](Part part) {
      if (part.index > 0) others[part.index - 1].sums.resize(count);
      TakePart(time, wanted, part, part.index == 0 ? own_ : others[part.index - 1]);
    });
    for (const Findings& other : others) {
      MergeEach(own_.sums, other.sums);
      for (std::size_t i = 0; i < other.terms.size(); ++i)
        own_.terms[i].insert(own_.terms[i].end(), other.terms[i].begin(), other.terms[i].end());
    }
  });
  PartialSample sample{std::move(own_.sums), std::vector<Bins>(own_.terms.size())};
  for (std::size_t i = 0; i < own_.terms.size(); ++i) {
    const OrderSpec& statistic = worker_.definition.order_statistics[i];
    if (wanted(statistic.result)) sample.bins[i] = Bins(FirstBinning(statistic), own_.terms[i]);
  }
  return sample;
}

std::vector<Bins> Measurer::Answer(std::span<const Question> questions) const {
  std::vector<Bins> answers;
  for (const auto& [statistic, binning] : questions) {
    worker_.mechanisms.Count(Mechanism::kFinerBins);
    answers.emplace_back(binning, own_.terms.at(statistic));
  }
  return answers;
}

}  // namespace pdesmas::detail
