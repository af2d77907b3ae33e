#include "experiment/experiment.h"

#include "engine/run.h"
#include "experiment/csv.h"
#include "experiment/summary.h"
#include "experiment/trace_file.h"

namespace pdesmas::detail {
namespace {

std::vector<std::filesystem::path> PathsOf(const RunConfig& config) {
  std::vector<std::filesystem::path> paths;
  if (config.out)
    paths = PathsIn(*config.out, {"series.csv", "agents.csv", "config.toml", "summary.json"});
  if (config.trace) paths.emplace_back(*config.trace);
  return paths;
}

// Streams samples and the trace into their files, on their way to another observer.
class ResultWriter final : public RunObserver {
 public:
  ResultWriter(const RunConfig& config, RunObserver& next)
      : config_(config), files_(PathsOf(config), config.force), next_(next) {
    if (config.out) File("series.csv").Write(SeriesHeader(config.model->definition()));
    if (config.trace)
      trace_.emplace(config.model_name, config.model->definition(), files_[*config.trace]);
  }

  void OnSample(Time time, std::span<const double> observables) override {
    if (config_.out) File("series.csv").Write(SeriesRow(time, observables));
    next_.OnSample(time, observables);
  }
  void OnLogLine(Time time, AgentId agent, std::string_view line) override {
    next_.OnLogLine(time, agent, line);
  }
  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    trace_->Add(time, agent, cycle);
  }
  void OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) override {
    next_.OnProgress(gvt, cycles, elapsed);
  }

  void Publish(const Outcome& outcome) {
    if (trace_) trace_->Close();
    if (config_.out) {
      WriteAgents(config_.model->definition(), outcome, File("agents.csv"));
      File("config.toml").Write(FormatConfig(config_, outcome.threads));
      File("summary.json").Write(SummaryJson(config_, outcome));
    }
    files_.Publish();
  }

 private:
  ResultFile& File(const char* name) { return files_[std::filesystem::path(*config_.out) / name]; }

  const RunConfig& config_;
  ResultFiles files_;
  std::optional<TraceWriter> trace_;
  RunObserver& next_;
};

}  // namespace

Outcome RunExperiment(const RunConfig& config, Job& job, RunObserver& observer) {
  std::unique_ptr<ResultWriter> writer;
  job.Together([&] {
    if (job.rank() == 0) writer = std::make_unique<ResultWriter>(config, observer);
  });
  Outcome outcome = Run(*config.model, config.settings, job, writer ? *writer : observer);
  job.Together([&] {
    if (writer) writer->Publish(outcome);
  });
  return outcome;
}

}  // namespace pdesmas::detail
