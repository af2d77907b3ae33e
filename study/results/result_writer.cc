#include "study/results/result_writer.h"

#include "core/text.h"
#include "study/config/resumption.h"
#include "study/files/csv.h"
#include "study/files/earlier_results.h"
#include "study/results/speed_figures.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

std::vector<std::string> NamesOfResults(const RunConfig& config) {
  std::vector<std::string> names = {"series.csv", "agents.csv", "config.toml", "summary.json",
                                    "report.html"};
  if (config.settings.samples_between_lists > 0) names.emplace_back("trajectories.csv");
  return names;
}

// A run may start from the agents.csv that it is about to replace, and can be extended all the
// same.
std::vector<std::string> LastingInputsOf(const RunConfig& config) {
  std::vector<std::string> paths = config.notes.files;
  std::erase_if(paths, [&](const std::string& path) {
    std::error_code ignored;
    return std::filesystem::equivalent(path, std::filesystem::path(*config.out) / "agents.csv",
                                       ignored);
  });
  return paths;
}

}  // namespace

ResultWriter::ResultWriter(const RunConfig& config, RunObserver& next, const Team::Options& team)
    : config_(config), next_(next), team_(team) {
  if (config.out) {
    checkpoints_.emplace(folder_.emplace(*config.out, FolderModeOf(config)),
                         IdentityOf(config.model_name, *config.model, config.settings));
    RequireSameModel(config);
  }
  files_.emplace(config.out, NamesOfResults(config), config.force, config.trace);
  if (config.out) stores_.emplace(definition_, config.settings, *config.out, config.force);
  const bool takes_up = checkpoints_ && checkpoints_->latest();
  if (takes_up) TakeUp(*checkpoints_->latest());
  notes_.enum_names |= !takes_up;
  trajectories_.emplace(definition_, AgentColumns::Parts{.enum_names = notes_.enum_names});
  if (config.trace) trace_.emplace(definition_, (*files_)[*config.trace], notes_.traced_cycles);
  if (!takes_up) WriteHeaders();
  if (!folder_) return;
  inputs_.Add(LastingInputsOf(config));
  folder_->SaveJob(JobOf(config, ConfigText(), inputs_));
}

std::string ResultWriter::ConfigText() const {
  return FormatConfig(OptionLines(config_, config_.settings.threads), ParameterLines(config_)) +
         FormatInputsOf(config_, inputs_);
}

std::map<std::string, ResultFile*> ResultWriter::Streams() {
  std::map<std::string, ResultFile*> streams = {{"series", &Named("series.csv")}};
  if (config_.settings.samples_between_lists > 0)
    streams["trajectories"] = &Named("trajectories.csv");
  if (config_.trace) streams["trace"] = &(*files_)[*config_.trace];
  return streams;
}

void ResultWriter::WriteHeaders() {
  if (config_.out) Named("series.csv").Write(SeriesHeader(definition_));
  if (config_.settings.samples_between_lists > 0)
    trajectories_->WriteHeader("time,", Named("trajectories.csv"));
  if (trace_) trace_->WriteHeader(config_.model_name);
}

void ResultWriter::TakeUp(const Manifest& manifest) {
  if (config_.settings.until < manifest.milestone.time) {
    throw InputError("the run has reached time " + FormatNumber(manifest.milestone.time.value) +
                     " already, so --until cannot be " +
                     FormatNumber(config_.settings.until.value));
  }
  for (const auto& [name, file] : Streams()) {
    checkpoints_->ReadBack(name, [file = file](Bytes text) {
      file->Write({reinterpret_cast<const char*>(text.data()), text.size()});
    });
  }
  notes_ = FromDocument<Notes>(manifest.results);
  wall_before_ = manifest.milestone.wall;
}

void ResultWriter::OnSample(Time time, std::span<const double> observables) {
  if (config_.out) Named("series.csv").Write(SeriesRow(time, observables));
  if (notes_.samples++ % plotting_step_ == 0)
    notes_.plotted.emplace_back(time, std::vector(observables.begin(), observables.end()));
  notes_.steady.Add(config_, time, observables);
  if (!last_sample_) last_sample_.emplace();
  last_sample_->first = time;
  last_sample_->second.assign(observables.begin(), observables.end());
  next_.OnSample(time, observables);
}

void ResultWriter::OnAgents(Time time, const AgentList& agents) {
  trajectories_->WriteRows(FormatNumber(time.value) + ",", agents, {}, Named("trajectories.csv"),
                           team_);
}

void ResultWriter::OnCheckpoint(const Milestone& milestone, const Receipts& shares) {
  std::map<std::string, const File*> streams;
  for (const auto& [name, file] : Streams()) streams[name] = &file->Flushed();
  if (trace_) notes_.traced_cycles = trace_->cycles();
  try {
    checkpoints_->Commit(milestone, shares, streams, ToDocument(notes_));
    lost_checkpoint_.clear();
  } catch (const IoError& error) {
    const bool goes_on = milestone.time < config_.settings.until && !milestone.stopped &&
                         !config_.settings.interrupted();
    if (goes_on && lost_checkpoint_.empty())
      OnWarning(error.what() + std::string("; going on without that checkpoint"));
    lost_checkpoint_ = error.what();
  }
}

void ResultWriter::OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) {
  gvt =
      std::max(gvt, checkpoints_ && checkpoints_->latest() ? checkpoints_->latest()->milestone.time
                                                           : Time(0));
  notes_.progress.Add(wall_before_ + elapsed, gvt);
  next_.OnProgress(gvt, cycles, elapsed);
}

bool ResultWriter::Attempt(const std::function<void()>& write) {
  try {
    write();
    return true;
  } catch (const IoError& error) {
    if (failure_.empty()) failure_ = error.what();
    return false;
  }
}

void ResultWriter::WriteIfItFits(const char* name, const std::function<void(ResultFile&)>& write) {
  const bool fits = Attempt([&] {
    write(Named(name));
    Named(name).Flushed();
  });
  if (!fits) files_->Drop(name);
}

void ResultWriter::WriteFinalState(const Outcome& outcome, Json& summary) {
  const AgentColumns columns(definition_, {.private_state = config_.settings.list_private_state});
  WriteIfItFits("agents.csv", [&](ResultFile& file) {
    columns.WriteHeader("", file);
    columns.WriteRows("", outcome.agents, outcome.rows, file, team_);
  });
  summary["agent_columns"] = columns.Types();
  summary.update(stores_->Description());
  if (Attempt([&] { stores_->Write(outcome.rows, team_); })) {
    stores_->AddTo(*files_);
  } else {
    stores_.reset();
  }
}

// Results that lack something never take the place of whole ones, or of another run's checkpoints.
void ResultWriter::PublishFiles(const Outcome& outcome, const SteadyMeans& steady, Json& summary) {
  WriteIfItFits("report.html", [&](ResultFile& file) {
    file.Write(FormatPage(config_, outcome, TakePage(outcome, steady)));
  });
  const bool aside =
      !failure_.empty() && (HoldsWholeResults(*config_.out) || folder_->HasEarlierWork());
  if (!lost_checkpoint_.empty() && outcome.stop_reason != StopReason::kFailed)
    failure_ = lost_checkpoint_;
  if (!failure_.empty()) summary["failure"] = failure_;
  summary["files"] = files_->Names();
  Attempt([&] {
    Named("config.toml").Write(ConfigText());
    Named("summary.json").Write(FormatJson(summary, 2));
    std::string folder = *config_.out;
    if (aside) {
      folder = files_->PublishAside();
    } else {
      files_->Publish(inputs_.paths());
      folder_->Keep();
    }
    if (failure_.empty()) return;
    failure_ += outcome.stop_reason == StopReason::kFailed
                    ? "; the series up to time " + FormatNumber(outcome.end.value) + " is in "
                    : "; the results that fit are in ";
    failure_ += Quoted(folder);
  });
}

std::string ResultWriter::Publish(const Outcome& outcome) {
  const SteadyMeans steady = notes_.steady.Result(config_, definition_.observables.size());
  if (const std::string doubt = DoubtAbout(steady, ObservableNames(definition_)); !doubt.empty())
    OnWarning(doubt);
  Json summary = SummaryJson(config_, outcome);
  AddSteadyState(config_, steady, summary);
  if (trace_) Attempt([&] { trace_->Close(); });
  if (config_.out) {
    WriteFinalState(outcome, summary);
    PublishFiles(outcome, steady, summary);
  } else {
    Attempt([&] { files_->Publish(inputs_.paths()); });
  }
  return config_.json ? FormatJson(summary, 2) : SummaryText(config_, outcome, steady);
}

void ResultWriter::PublishFailure(const std::string& cause) {
  failure_ = cause;
  if (!config_.out || !last_sample_ || last_sample_->first == Time(0)) return;
  Outcome outcome;
  outcome.stop_reason = StopReason::kFailed;
  std::tie(outcome.end, outcome.observables) = *last_sample_;
  files_->Drop("agents.csv");
  if (trace_) Attempt([&] { trace_->Close(); });
  Json summary = FindingsJson(config_, outcome);
  summary["agent_columns"] = trajectories_->Types();
  PublishFiles(outcome, {}, summary);
}

Page ResultWriter::TakePage(const Outcome& outcome, const SteadyMeans& steady) {
  PlottedPoint point;
  for (std::size_t i = 0; i < outcome.observables.size(); ++i)
    point.observables.push_back(
        {definition_.observables[i].name, EstimateFrom({&outcome.observables[i], 1})});
  for (const auto& [time, values] : notes_.plotted) {
    point.times.push_back(time.value);
    for (std::size_t i = 0; i < values.size(); ++i)
      point.observables.at(i).series.push_back(EstimateFrom({&values[i], 1}));
  }
  for (std::size_t i = 0; i < steady.size(); ++i) {
    point.observables.push_back({definition_.observables[i].name + kSteadySuffix,
                                 {.mean = steady[i].mean, .ci95 = steady[i].ci95}});
  }
  const bool failed = outcome.stop_reason == StopReason::kFailed;
  const std::string extent = failed ? "One run that failed, up to time "
                             : outcome.stop_reason == StopReason::kInterrupted
                                 ? "One run, interrupted at time "
                                 : "One run to time ";
  return {.subtitle = extent + FormatNumber(outcome.end.value) + " from seed " +
                      std::to_string(config_.settings.seed) +
                      (failed ? "" : ": " + DescribeLayout(config_, outcome)),
          .parameters = ParameterLines(config_),
          .points = {std::move(point)},
          .failures = failed ? std::vector{failure_} : std::vector<std::string>(),
          .animation = animation_.Take(),
          .progress = notes_.progress,
          .workers = outcome.workers,
          .tracks = outcome.tracks,
          .speed = failed ? Json() : SpeedJson(config_, outcome)};
}

}  // namespace pdesmas::detail
