#include "experiment/experiment.h"

#include "engine/run.h"
#include "experiment/csv.h"
#include "experiment/summary.h"

namespace pdesmas::detail {
namespace {

// Streams the samples into series.csv on their way to another observer.
class ResultWriter final : public RunObserver {
 public:
  ResultWriter(const RunConfig& config, const std::string& out, RunObserver& next)
      : config_(config),
        folder_(out, {"series.csv", "agents.csv", "config.toml", "summary.json"}, config.force),
        next_(next) {
    folder_["series.csv"].Write(SeriesHeader(config.model->definition()));
  }

  void OnSample(Time time, std::span<const double> observables) override {
    folder_["series.csv"].Write(SeriesRow(time, observables));
    next_.OnSample(time, observables);
  }
  void OnLogLine(Time time, AgentId agent, std::string_view line) override {
    next_.OnLogLine(time, agent, line);
  }
  void OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) override {
    next_.OnProgress(gvt, cycles, elapsed);
  }

  void Publish(const Outcome& outcome) {
    WriteAgents(config_.model->definition(), outcome, folder_["agents.csv"]);
    folder_["config.toml"].Write(FormatConfig(config_, outcome.threads));
    folder_["summary.json"].Write(SummaryJson(config_, outcome));
    folder_.Publish();
  }

 private:
  const RunConfig& config_;
  ResultFolder folder_;
  RunObserver& next_;
};

}  // namespace

Outcome RunExperiment(const RunConfig& config, Job& job, RunObserver& observer) {
  std::unique_ptr<ResultWriter> writer;
  job.Together([&] {
    if (job.rank() == 0 && config.out)
      writer = std::make_unique<ResultWriter>(config, *config.out, observer);
  });
  Outcome outcome = Run(*config.model, config.settings, job, writer ? *writer : observer);
  job.Together([&] {
    if (writer) writer->Publish(outcome);
  });
  return outcome;
}

}  // namespace pdesmas::detail
