#include "tests/support/result.h"

#include <gtest/gtest.h>

#include "core/errors.h"
#include "engine/run.h"
#include "tests/support/seeded_run.h"

namespace pdesmas::testing {
namespace {

std::vector<double> NumbersOf(const detail::Definition& definition, const std::byte* entry) {
  const auto space = definition.kinds[detail::EntryLayout::Head(entry).address.kind].space;
  if (!space) return {};
  const detail::StoreSpec& spec = definition.store(*space);
  const detail::Coordinates position = spec.layout().Position(entry);
  std::vector<double> numbers(position.begin(), position.begin() + spec.geometry.dimensions);
  for (const detail::Column& column : spec.columns) {
    numbers.push_back(ColumnValue(column, entry + spec.layout().state_offset()));
  }
  return numbers;
}

Result::Agents AgentsOf(const detail::Definition& definition, const detail::AgentList& list) {
  Result::Agents agents;
  list.ForEach(definition, [&](detail::Bytes bytes) {
    const std::byte* entry = bytes.data();
    const AgentId id = detail::EntryLayout::Head(entry).id;
    EXPECT_TRUE(agents.empty() || agents.rbegin()->first < id);
    agents[id] = NumbersOf(definition, entry);
  });
  list.RemoveFiles();
  return agents;
}

}  // namespace

void Recorder::OnAgents(Time time, const detail::AgentList& agents) {
  result_.lists[time.value] = AgentsOf(definition_, agents);
}

void Recorder::OnFrame(Time time, const detail::Frame& frame) {
  auto& [agents, numbers] = result_.frames[time.value];
  agents = AgentsOf(definition_, {definition_, {frame.entries}});
  agents.merge(AgentsOf(definition_, {definition_, {frame.nodes}}));
  for (const auto& [network, links] : frame.links) {
    for (const auto& [from, to] : links) result_.shown_links[time.value].emplace(network, from, to);
  }
  for (const auto& [field, pixels] : frame.fields) {
    const detail::Column& column = definition_.store(field).columns[0];
    detail::Reader values(pixels.columns[0].bytes());
    for (const auto& [first, count] : pixels.stretches) {
      for (std::uint32_t pixel = first; pixel < first + count; ++pixel)
        numbers[{field, pixel}] = ColumnValue(column, values.Take(column.size).data());
    }
  }
}

void Recorder::OnSample(Time time, std::span<const double> observables) {
  std::vector<double>& row = result_.samples.emplace_back(1, time.value);
  row.insert(row.end(), observables.begin(), observables.end());
}

void Recorder::OnLogLine(Time /*time*/, AgentId /*agent*/, std::string_view line) {
  result_.lines.emplace_back(line);
}

Result Recorder::Close(const std::function<detail::Outcome()>& finish) {
  try {
    const detail::Outcome outcome = finish();
    result_.digest = outcome.digest;
    result_.end = outcome.end;
    result_.saving = outcome.saving;
    result_.routing = outcome.routing;
    result_.events_left = outcome.stop_reason == detail::StopReason::kUntil;
    result_.counters = outcome.total();
    result_.workers = outcome.workers;
    result_.mechanisms = outcome.mechanisms;
    result_.stores = outcome.stores;
    result_.agents = AgentsOf(definition_, outcome.agents);
    for (std::size_t i = 0; i < definition_.stores.size(); ++i) {
      const auto store = static_cast<detail::StoreId>(i);
      detail::RowReader rows(outcome.rows.Find(detail::RowSubject::kLinks, store));
      while (const auto row = rows.Next())
        result_.links.emplace(store, AgentId{row->key.first}, AgentId{row->key.second});
    }
  } catch (const ModelError& error) {
    result_.failure = error.what();
  }
  return result_;
}

detail::EngineSettings SettingsUntil(double until, std::uint64_t seed) {
  return {.seed = seed, .until = Time(until), .list_agents = true, .list_links = true};
}

detail::Outcome OutcomeOnThreads(const Model& model, detail::EngineSettings settings,
                                 std::uint32_t threads, detail::RunObserver& observer) {
  settings.threads = threads;
  detail::Job job;
  return detail::Run(model, settings, job, observer);
}

Result RunOnThreads(const Model& model, const detail::EngineSettings& settings,
                    std::uint32_t threads) {
  Recorder recorder(model.definition());
  return recorder.Close([&] { return OutcomeOnThreads(model, settings, threads, recorder); });
}

void ExpectSameHistory(const Result& actual, const Result& expected) {
  const auto [line, expected_line] = std::ranges::mismatch(actual.lines, expected.lines);
  if (line != actual.lines.end() && expected_line != expected.lines.end()) {
    EXPECT_EQ(*line, *expected_line) << "at line " << line - actual.lines.begin();
  }
  EXPECT_EQ(actual.lines.size(), expected.lines.size());
  EXPECT_EQ(actual.failure, expected.failure);
  EXPECT_EQ(actual.samples, expected.samples);
  EXPECT_EQ(actual.agents, expected.agents);
  EXPECT_EQ(actual.links, expected.links);
  EXPECT_EQ(actual.events_left, expected.events_left);
  EXPECT_EQ(actual.counters.committed(), expected.counters.committed());
}

Result RunEverywhere(const Model& model, const detail::EngineSettings& settings) {
  Result sequential = RunOnThreads(model, settings, 1);
  for (std::uint32_t workers = 2; workers <= 4; ++workers) {
    SCOPED_TRACE(std::to_string(workers) + " workers");
    for (const Result& parallel : {SeededRun(model, settings, workers, settings.seed).Finish(),
                                   RunOnThreads(model, settings, workers)}) {
      ExpectSameHistory(parallel, sequential);
      EXPECT_EQ(parallel.digest, sequential.digest);
      sequential.counters.rollbacks += parallel.counters.rollbacks;
      sequential.counters.migrations += parallel.counters.migrations;
    }
  }
  return sequential;
}

}  // namespace pdesmas::testing
