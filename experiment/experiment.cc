#include "experiment/experiment.h"

#include "engine/run.h"
#include "experiment/csv.h"
#include "experiment/page.h"
#include "experiment/summary.h"
#include "experiment/trace_file.h"

namespace pdesmas::detail {
namespace {

std::vector<std::filesystem::path> PathsOf(const RunConfig& config) {
  std::vector<std::string> names = {"series.csv", "agents.csv", "config.toml", "summary.json",
                                    "report.html"};
  if (config.settings.samples_between_lists > 0) names.emplace_back("trajectories.csv");
  auto paths = config.out ? PathsIn(*config.out, names) : std::vector<std::filesystem::path>();
  if (config.trace) paths.emplace_back(*config.trace);
  return paths;
}

// Streams what commits into the result files, on its way to another observer.
class ResultWriter final : public RunObserver {
 public:
  ResultWriter(const RunConfig& config, RunObserver& next)
      : config_(config), files_(PathsOf(config), config.force), next_(next) {
    if (config.out) File("series.csv").Write(SeriesHeader(definition_));
    if (config.settings.samples_between_lists > 0)
      columns_.WriteHeader("time,", File("trajectories.csv"));
    if (config.trace) trace_.emplace(config.model_name, definition_, files_[*config.trace]);
    for (const ObservableSpec& observable : definition_.observables)
      plotted_.observables.push_back({observable.name, {}});
  }

  void OnSample(Time time, std::span<const double> observables) override {
    if (config_.out) File("series.csv").Write(SeriesRow(time, observables));
    if (samples_++ % plotting_step_ == 0) Plot(time, observables);
    next_.OnSample(time, observables);
  }
  void OnAgents(Time time, const AgentList& agents) override {
    columns_.WriteRows(FormatNumber(time.value) + ",", agents, File("trajectories.csv"));
  }
  void OnFrame(Time time, const Frame& frame) override { replay_.Add(time, frame); }
  void OnLogLine(Time time, AgentId agent, std::string_view line) override {
    next_.OnLogLine(time, agent, line);
  }
  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    trace_->Add(time, agent, cycle);
  }
  void OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) override {
    progress_.Add(elapsed, gvt);
    next_.OnProgress(gvt, cycles, elapsed);
  }

  void Publish(const Outcome& outcome) {
    if (trace_) trace_->Close();
    if (config_.out) {
      columns_.WriteHeader("", File("agents.csv"));
      columns_.WriteRows("", outcome.agents, File("agents.csv"));
      File("config.toml")
          .Write(FormatConfig(OptionLines(config_, outcome.threads), ParameterLines(config_)));
      File("summary.json").Write(FormatJson(SummaryJson(config_, outcome), 2));
      File("report.html").Write(FormatPage(config_, outcome, TakePage(outcome)));
    }
    files_.Publish();
  }

 private:
  ResultFile& File(const char* name) { return files_.In(*config_.out, name); }

  void Plot(Time time, std::span<const double> observables) {
    plotted_.times.push_back(time.value);
    for (std::size_t i = 0; i < observables.size(); ++i)
      plotted_.observables[i].series.push_back(EstimateFrom(observables.subspan(i, 1)));
  }

  Page TakePage(const Outcome& outcome) {
    for (std::size_t i = 0; i < outcome.observables.size(); ++i)
      plotted_.observables[i].last = EstimateFrom({&outcome.observables[i], 1});
    const EngineSettings& settings = config_.settings;
    return {.subtitle = "One run to time " + FormatNumber(settings.until.value) + " from seed " +
                        std::to_string(settings.seed) + ": " + DescribeLayout(config_, outcome),
            .parameters = ParameterLines(config_),
            .points = {std::move(plotted_)},
            .replay = replay_.Take(),
            .progress = progress_,
            .workers = outcome.workers};
  }

  const RunConfig& config_;
  const Definition& definition_ = config_.model->definition();
  ResultFiles files_;
  AgentColumns columns_{definition_};
  std::optional<TraceWriter> trace_;
  RunObserver& next_;

  // For the report.
  std::uint64_t plotting_step_ =
      PlottingStep(SampleClock(config_.settings.until, config_.settings.sample_every).size(),
                   kMostPlottedSamples);
  std::uint64_t samples_ = 0;
  PlottedPoint plotted_;
  Replay replay_{definition_};
  ProgressCurve progress_;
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
