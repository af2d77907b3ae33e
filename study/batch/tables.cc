#include "study/batch/tables.h"

#include <set>

#include "core/text.h"
#include "study/files/csv.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

// Each swept name has a comma after it, and each other name has one before it.
struct TableHeaders {
  std::string swept;
  std::string observables;
  std::string intervals;
};

// No two columns of a file may share a name.
TableHeaders HeadersOf(const Design& design) {
  std::set<std::string> taken = {"replication", "seed",   "time",   "committed",
                                 "stop_reason", "digest", "failure"};
  const auto unique = [&](std::string name) {
    while (!taken.insert(name).second) name += "_";
    return CsvText(name);
  };
  TableHeaders headers;
  for (const std::string& name : design.observables()) headers.observables += "," + unique(name);
  for (const std::string& name : design.steady()) headers.intervals += "," + unique(name + "_ci95");
  taken.insert({"observable", "runs", "mean", "ci95"});
  for (const std::string& name : design.swept())
    headers.swept += unique(taken.contains(name) ? "param_" + name : name) + ",";
  return headers;
}

}  // namespace

std::vector<std::string> Tables::FileNames(const Design& design) {
  std::vector<std::string> names = {"results.csv", "series.csv", "means.csv"};
  if (design.config().settings.list_agents) names.emplace_back("agents.csv");
  if (design.config().settings.samples_between_lists > 0) names.emplace_back("trajectories.csv");
  return names;
}

Tables::Tables(const Design& design, ResultFiles& files) : design_(design), files_(files) {
  const auto [swept, observables, intervals] = HeadersOf(design);
  File("results.csv")
      .Write(swept + "replication,seed" + observables + intervals +
             ",time,committed,stop_reason,digest,failure\n");
  File("series.csv").Write(swept + "replication,seed,time" + observables + "\n");
  File("means.csv").Write(swept + "time,observable,runs,mean,ci95\n");
  const EngineSettings& settings = design.config().settings;
  if (settings.list_agents) agent_columns_.WriteHeader("replication,", File("agents.csv"));
  if (settings.samples_between_lists > 0)
    trajectory_columns_.WriteHeader("replication,time,", File("trajectories.csv"));
}

std::string Tables::SweptCells(std::size_t point) const {
  std::string cells;
  for (const Given& value : design_.points()[point].values) cells += CsvValue(value.text) + ",";
  return cells;
}

std::string Tables::ObservableCells(std::size_t point, std::span<const double> observables) const {
  std::vector<std::string> cells(design_.observables().size() + 1);
  for (std::size_t i = 0; i < observables.size(); ++i)
    cells[design_.points()[point].columns[i] + 1] = CsvNumber(observables[i]);
  return Join(cells, ",");
}

std::string Tables::IntervalCells(std::size_t point, const SteadyMeans& steady) const {
  std::vector<std::string> cells(design_.steady().size() + 1);
  for (std::size_t i = 0; i < steady.size(); ++i)
    cells[design_.points()[point].columns[i] + 1] = CsvNumber(steady[i].ci95);
  return Join(cells, ",");
}

void Tables::AddRun(std::size_t point, std::uint64_t replication, const Recording& recording,
                    const Measures& measures, Team& team) {
  const std::string number = std::to_string(replication) + ",";
  const std::string run =
      SweptCells(point) + number +
      std::to_string(ReplicationSeed(design_.points()[point].seed, replication));
  const Outcome& outcome = recording.outcome;
  const std::string ending = recording.failure
                                 ? ",,,failed,," + CsvText(*recording.failure)
                                 : "," + FormatNumber(outcome.end.value) + "," +
                                       std::to_string(outcome.total().committed()) + "," +
                                       NameOf(outcome.stop_reason) + "," + outcome.digest + ",";
  File("results.csv")
      .Write(run + ObservableCells(point, measures.values) + IntervalCells(point, measures.steady) +
             ending + "\n");
  ResultFile& series = File("series.csv");
  for (const auto& [time, observables] : recording.samples)
    series.Write(run + "," + FormatNumber(time.value) + ObservableCells(point, observables) + "\n");
  if (design_.config().settings.list_agents)
    agent_columns_.WriteRows(number, outcome.agents, outcome.rows, File("agents.csv"), team);
  for (const auto& [time, agents] : recording.lists)
    trajectory_columns_.WriteRows(number + FormatNumber(time.value) + ",", agents, {},
                                  File("trajectories.csv"), team);
}

void Tables::AddMeans(std::size_t point, const PointMeans& means) {
  const std::string swept = SweptCells(point);
  ResultFile& file = File("means.csv");
  for (std::size_t sample = 0; sample < means.times().size(); ++sample) {
    for (std::size_t i = 0; i < means.sampled(); ++i) {
      const std::uint64_t runs = means.RunsAt(sample, i);
      const Estimate estimate = means.At(sample, i);
      file.Write(swept + FormatNumber(means.times()[sample].value) + "," +
                 CsvText(means.observables()[i]) + "," + std::to_string(runs) + "," +
                 CsvNumber(estimate.mean) + "," + CsvNumber(estimate.ci95) + "\n");
    }
  }
}

}  // namespace pdesmas::detail
