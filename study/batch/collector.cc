#include "study/batch/collector.h"

#include "study/config/resumption.h"

namespace pdesmas::detail {

Collector::Collector(const Design& design, const Allocation& allocation, BatchObserver& observer)
    : design_(design), staffing_(allocation), observer_(observer) {
  for (const Design::Point& point : design.points()) {
    inputs_.Add(point.notes.files);
    Warn(point.notes.warnings);
  }
  if (!config_.out) return;
  folder_.emplace(*config_.out, FolderModeOf(config_));
  RequireSameModel(config_);
  std::vector<std::string> names = Tables::FileNames(design);
  names.insert(names.end(), {"config.toml", "summary.json", "report.html"});
  tables_.emplace(design, files_.emplace(config_.out, names, config_.force));
  stores_.emplace(config_.model->definition(), config_.settings, *config_.out, config_.force);
  log_.emplace(folder_->path() / "runs");
  if (!log_->damage().empty())
    observer_.Warn(log_->damage() + "; the runs that were saved there will be run again");
  if (config_.settings.checkpoints.every)
    observer_.Warn(
        "each run is saved when it ends, so --checkpoint-every has no effect on replications and "
        "sweeps");
  SaveJob();
}

std::string Collector::ConfigText() const {
  return design_.FormatConfig(staffing_) + FormatInputsOf(config_, inputs_);
}

void Collector::SaveJob() const {
  SavedJob job = JobOf(config_, ConfigText(), inputs_);
  job.swept = design_.SweptValues();
  folder_->SaveJob(job);
}

// Every run may have a warning of its own, such as about its random starting positions.
void Collector::Warn(const std::vector<std::string>& warnings) {
  constexpr std::size_t kMostWarnings = 10;
  for (const std::string& warning : warnings) {
    if (warnings_.size() > kMostWarnings || !warnings_.insert(warning).second) continue;
    observer_.Warn(warnings_.size() > kMostWarnings
                       ? "further warnings about the runs' set-up are left out"
                       : warning);
  }
}

// With replications, a point's interval does not rest on batches.
void Collector::WarnOfCorrelation(std::size_t point, const SteadyMeans& steady) {
  if (design_.points()[point].replications.most > 1 || warned_of_correlation_) return;
  const std::string doubt = DoubtAbout(steady, OpenPoint().observables());
  warned_of_correlation_ = !doubt.empty();
  if (warned_of_correlation_) observer_.Warn("first at " + design_.NameOf(point, 0) + ": " + doubt);
}

void Collector::CheckInputs(const std::vector<std::string>& paths) {
  if (inputs_.Add(paths) && folder_) SaveJob();
  if (!changed_input_) changed_input_ = inputs_.FindChanged(paths);
}

bool Collector::WasCutShort(const RunName& run, const Recording& recording) {
  CheckInputs(design_.points()[run.first].notes.files);
  // A run that has failed does not say which files it read.
  CheckInputs(recording.failure ? inputs_.paths() : recording.outcome.notes.files);
  return changed_input_ || recording.outcome.stop_reason == StopReason::kInterrupted;
}

// A failed run is not saved, so a resumed batch tries it again, perhaps with more memory.
void Collector::Save(const RunName& run, const Recording& recording) {
  if (!log_ || recording.failure || log_is_full_) return;
  try {
    log_->Add(run, recording);
  } catch (const IoError& error) {
    log_is_full_ = true;
    observer_.Warn(error.what() +
                   std::string("; going on, but a resume would repeat the later runs"));
    return;
  }
  if (!std::exchange(kept_, true)) folder_->Keep();
}

void Collector::StopIfInterrupted(bool cut_short) {
  interrupted_ = cut_short || config_.settings.interrupted();
  if (interrupted_) throw ModelError("the runs were interrupted");
}

void Collector::Note(const RunName& run, const Recording& recording) {
  const bool cut_short = WasCutShort(run, recording);
  if (!cut_short) Save(run, recording);
  StopIfInterrupted(cut_short);
}

PointMeans& Collector::OpenPoint() {
  if (means_) return *means_;
  std::vector<std::string> names;
  for (const std::size_t column : design_.points()[open_point_].columns)
    names.push_back(design_.observables()[column]);
  return means_.emplace(std::move(names));
}

void Collector::ClosePoint() {
  findings_.AddPoint(open_point_, OpenPoint());
  if (tables_) tables_->AddMeans(open_point_, *means_);
  means_.reset();
  ++open_point_;
}

// Runs beyond the one that made their point precise are dropped, so that how many were under way
// at once has no effect on the results.
void Collector::Take(std::size_t point, const Recording& recording) {
  if (point < open_point_) return;
  const std::uint64_t replication = OpenPoint().runs();
  Warn(recording.outcome.notes.warnings);
  const Measures measures = design_.Measure(recording);
  WarnOfCorrelation(point, measures.steady);
  means_->Add(recording, measures);
  findings_.AddRun(point, replication, recording, measures.steady);
  if (tables_) tables_->AddRun(point, replication, recording, measures, alone_);
  if (stores_ && !recording.failure)
    stores_->Write(recording.outcome.rows, alone_, std::to_string(replication));

  const std::uint64_t wanted = RunsWanted(point);
  if (replication == 0) later_runs_ -= design_.points()[point].replications.least;
  ++done_;
  observer_.OnRun(design_.NameOf(point, replication), recording, done_,
                  done_ + wanted + later_runs_);
  if (wanted == 0) ClosePoint();
}

std::uint64_t Collector::RunsWanted(std::size_t point) const {
  if (point < open_point_) return 0;
  const Replications& replications = design_.points()[point].replications;
  return means_ ? means_->RunsWanted(replications) : replications.least;
}

void Collector::PublishFiles(Json& summary) {
  if (!log_is_full_) log_->Sync();
  folder_->Keep();
  stores_->AddTo(*files_);
  summary["files"] = files_->Names();
  if (config_.settings.list_agents) {
    summary["agent_columns"] = tables_->AgentTypes();
    summary.update(stores_->Description());
  }
  files_->Named("config.toml").Write(ConfigText());
  files_->Named("summary.json").Write(FormatJson(summary, 2));
  files_->Named("report.html").Write(findings_.Report());
  files_->Publish(inputs_.paths());
}

BatchResult Collector::Publish(const Outcome& costs) {
  interrupted_ = open_point_ < design_.points().size();
  if (interrupted_ && (means_ || open_point_ == 0)) ClosePoint();
  findings_.Close(costs, interrupted_);
  Json summary = findings_.Summary();
  std::string failures = interrupted_ ? "" : findings_.DescribeFailures();
  try {
    if (config_.out) PublishFiles(summary);
  } catch (const IoError& error) {
    summary.erase("files");
    failures = error.what() + ("; make room, and resume " + Quoted(*config_.out));
  }
  const std::string text = config_.json ? FormatJson(summary, 2) : findings_.Text();
  if (!changed_input_) return {text, failures, interrupted_};
  return {text,
          "the input file " + Quoted(*changed_input_) +
              " changed while the runs were under way, so they were stopped" +
              (config_.out ? "; put back what it held, and resume " + Quoted(*config_.out) : "")};
}

}  // namespace pdesmas::detail
