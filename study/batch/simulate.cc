#include "api/simulate.h"

#include "core/text.h"
#include "engine/run.h"
#include "study/batch/design.h"
#include "study/files/agent_columns.h"

namespace pdesmas {
namespace detail {
namespace {

Request RequestFor(const std::string& model, const RunSettings& settings) {
  Request request{{model}, {}, {}};
  request.options = {{"seed", {std::to_string(settings.seed)}}, {"engine", {settings.engine}}};
  const RunSettings usual;
  if (settings.throttle != usual.throttle) request.options["throttle"] = {settings.throttle};
  if (settings.state_saving != usual.state_saving)
    request.options["state_saving"] = {settings.state_saving};
  if (settings.until) request.options["until"] = {FormatNumber(*settings.until)};
  if (settings.sample_every)
    request.options["sample_every"] = {FormatNumber(*settings.sample_every)};
  if (settings.threads) request.options["threads"] = {std::to_string(*settings.threads)};
  for (const auto& [name, value] : settings.parameters)
    request.parameters[name] = {FormatValue(value)};
  return request;
}

RunResults::Agents TableOfAgents(const Definition& definition, const Outcome& outcome,
                                 bool private_state) {
  const AgentColumns columns(definition, {.private_state = private_state});
  RunResults::Agents agents;
  std::map<std::size_t, std::vector<double>*> numbers;
  for (std::size_t place = 0; place < columns.names().size(); ++place) {
    if (columns.HoldsNumbers(place)) numbers[place] = &agents.columns[columns.names()[place]];
  }
  const auto add = [&](const std::byte* entry, std::span<const TableCell> cells) {
    agents.ids.push_back(EntryLayout::Head(entry).id);
    agents.kinds.push_back(columns.KindOf(entry));
    for (const auto& [place, column] : numbers) column->push_back(cells[place].number);
  };
  columns.ForEach(outcome.agents, outcome.rows, add);
  return agents;
}

RunResults ResultsOf(const RunConfig& config, std::uint64_t seed, const Recording& recording,
                     bool private_state) {
  const Definition& definition = config.model->definition();
  const Outcome& outcome = recording.outcome;
  RunResults results;
  results.seed = seed;
  results.digest = outcome.digest;
  results.end = outcome.end.value;
  results.committed = outcome.total().committed();
  results.wall_seconds = outcome.wall.count();
  for (const Recording::Sample& sample : recording.samples)
    results.times.push_back(sample.time.value);
  for (std::size_t i = 0; i < definition.observables.size(); ++i) {
    results.observables[definition.observables[i].name] = outcome.observables[i];
    std::vector<double>& series = results.series[definition.observables[i].name];
    for (const Recording::Sample& sample : recording.samples)
      series.push_back(sample.observables[i]);
  }
  results.agents = TableOfAgents(definition, outcome, private_state);
  for (const Recording::Line& line : recording.lines) results.log.push_back(line.text);
  results.warnings = config.notes.warnings;
  std::ranges::copy(outcome.notes.warnings, std::back_inserter(results.warnings));
  return results;
}

}  // namespace
}  // namespace detail

RunResults Simulate(const Catalogue& catalogue, const std::string& model,
                    const RunSettings& settings) {
  using namespace detail;
  RunConfig config = Resolve(RequestFor(model, settings), catalogue, {});
  config.settings.list_agents = true;
  config.settings.list_private_state = settings.private_state;
  Job job;
  Recorder recorder(true);
  Outcome outcome = Run(*config.model, config.settings, job, recorder);
  return ResultsOf(config, settings.seed, recorder.Close([&] { return std::move(outcome); }),
                   settings.private_state);
}

std::vector<RunResults> Replicate(const Catalogue& catalogue, const std::string& model,
                                  int replications, const RunSettings& settings) {
  using namespace detail;
  Request request = RequestFor(model, settings);
  request.options["replications"] = {std::to_string(replications)};
  const Design design(request, catalogue, {});
  std::vector<RunResults> runs;
  const auto prepare = [&](std::size_t run) {
    Task task = design.Prepare(0, run);
    task.settings.list_agents = true;
    task.settings.list_private_state = settings.private_state;
    return task;
  };
  const auto take = [&](std::size_t run, const Recording& recording) {
    if (recording.failure) throw ModelError(design.NameOf(0, run) + ": " + *recording.failure);
    runs.push_back(ResultsOf(design.config(), ReplicationSeed(settings.seed, run), recording,
                             settings.private_state));
  };
  const Workload workload{design.config().replications.least, prepare, take};
  Job job;
  RunAll(workload, ChooseAllocation({.threads = design.config().settings.threads}, workload, job),
         job);
  return runs;
}

Estimate EstimateFrom(const std::vector<RunResults>& runs, const std::string& observable) {
  std::vector<double> values;
  for (const RunResults& run : runs) {
    if (!run.observables.contains(observable)) {
      std::vector<std::string> known;
      known.reserve(run.observables.size());
      for (const auto& [name, value] : run.observables) known.push_back(name);
      throw InputError(detail::UnknownName("observable", observable, known));
    }
    values.push_back(run.observables.at(observable));
  }
  return EstimateFrom(values);
}

}  // namespace pdesmas
