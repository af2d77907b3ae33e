#pragma once

#include "engine/checkpoint/checkpoints.h"
#include "study/files/agent_columns.h"
#include "study/files/store_files.h"
#include "study/files/trace_file.h"
#include "study/results/page.h"
#include "study/results/steady_state.h"

namespace pdesmas::detail {

// Writes one run's committed output to its result files and checkpoints, and forwards samples, log
// lines and progress to another observer.
class ResultWriter final : public RunObserver {
 public:
  // If the run is resumed, restores the result files to their state at the latest checkpoint.
  ResultWriter(const RunConfig& config, RunObserver& next, const Team::Options& team);

  // Valid only if the run has an output folder.
  const Checkpoints& checkpoints() const { return *checkpoints_; }

  void OnSample(Time time, std::span<const double> observables) override;
  void OnAgents(Time time, const AgentList& agents) override;
  void OnFrame(Time time, const Frame& frame) override { animation_.Add(time, frame); }
  void OnLogLine(Time time, AgentId agent, std::string_view line) override {
    next_.OnLogLine(time, agent, line);
  }
  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    trace_->Add(time, agent, cycle);
  }
  void OnCheckpoint(const Milestone& milestone, const Receipts& shares) override;
  void OnWarning(const std::string& text) override { next_.OnWarning(text); }
  void OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) override;

  // Returns the summary, as text or as JSON, even if some files cannot be written.
  std::string Publish(const Outcome& outcome);
  // Keeps the series and the report of a run that has ended with this error, if it has got
  // anywhere.
  void PublishFailure(const std::string& cause);
  // After either: the error, with what has been kept. Empty if all is well.
  const std::string& failure() const { return failure_; }

 private:
  // The writer's state that is not in the result files. It is saved in each checkpoint.
  struct Notes {
    std::uint64_t samples = 0;
    std::uint64_t traced_cycles = 0;
    std::vector<std::pair<Time, std::vector<double>>> plotted;
    Animation::Data reel;
    ProgressCurve progress;
    // False if an earlier release began trajectories.csv, whose header then has no such columns.
    bool enum_names = false;
    SteadyState steady;
    PDESMAS_FIELDS(samples, traced_cycles, plotted, reel, progress, enum_names, steady)
  };

  ResultFile& Named(const char* name) { return files_->Named(name); }
  std::string ConfigText() const;
  std::map<std::string, ResultFile*> Streams();
  void WriteHeaders();
  void TakeUp(const Manifest& manifest);
  // Returns false, and notes the failure, if the disk refuses what `write` writes.
  bool Attempt(const std::function<void()>& write);
  void WriteIfItFits(const char* name, const std::function<void(ResultFile&)>& write);
  void WriteFinalState(const Outcome& outcome, Json& summary);
  void PublishFiles(const Outcome& outcome, const SteadyMeans& steady, Json& summary);
  Page TakePage(const Outcome& outcome, const SteadyMeans& steady);

  const RunConfig& config_;
  const Definition& definition_ = config_.model->definition();
  RunObserver& next_;
  Team team_;
  Inputs inputs_{config_.earlier_inputs};
  std::optional<RunFolder> folder_;
  std::optional<Checkpoints> checkpoints_;
  std::optional<ResultFiles> files_;
  std::optional<StoreFiles> stores_;
  std::optional<AgentColumns> trajectories_;
  std::optional<TraceWriter> trace_;
  std::uint64_t plotting_step_ =
      PlottingStep(SampleClock(config_.settings.until, config_.settings.sample_every).size(),
                   kMostPlottedSamples);
  Seconds wall_before_{};
  // The last sample since this process began.
  std::optional<std::pair<Time, std::vector<double>>> last_sample_;
  // Why the latest checkpoint could not be written; empty if it was.
  std::string lost_checkpoint_;
  std::string failure_;
  Notes notes_;
  Animation animation_{definition_, notes_.reel};
};

}  // namespace pdesmas::detail
