#include "study/results/result_writer.h"

#include "study/config/resumption.h"
#include "study/files/csv.h"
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

ResultWriter::ResultWriter(const RunConfig& config, RunObserver& next)
    : config_(config), next_(next) {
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
  folder_->SaveJob(JobOf(config, ConfigText(1), inputs_));
}

std::string ResultWriter::ConfigText(std::optional<std::uint32_t> threads) const {
  return FormatConfig(OptionLines(config_, threads), ParameterLines(config_)) +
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
  next_.OnSample(time, observables);
}

void ResultWriter::OnAgents(Time time, const AgentList& agents) {
  trajectories_->WriteRows(FormatNumber(time.value) + ",", agents, {}, Named("trajectories.csv"));
}

void ResultWriter::OnCheckpoint(const Milestone& milestone, const Receipts& shares) {
  std::map<std::string, const File*> streams;
  for (const auto& [name, file] : Streams()) streams[name] = &file->Flushed();
  if (trace_) notes_.traced_cycles = trace_->cycles();
  checkpoints_->Commit(milestone, shares, streams, ToDocument(notes_));
}

void ResultWriter::OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) {
  gvt =
      std::max(gvt, checkpoints_ && checkpoints_->latest() ? checkpoints_->latest()->milestone.time
                                                           : Time(0));
  notes_.progress.Add(wall_before_ + elapsed, gvt);
  next_.OnProgress(gvt, cycles, elapsed);
}

Json ResultWriter::WriteFinalState(Outcome& outcome) {
  const AgentColumns columns(definition_, {.private_state = config_.settings.list_private_state});
  columns.WriteHeader("", Named("agents.csv"));
  columns.WriteRows("", outcome.agents, outcome.rows, Named("agents.csv"));
  stores_->Write(outcome.rows);
  stores_->AddTo(*files_);
  outcome.files = files_->Names();
  return {{"agent_columns", columns.Types()}, {"fields", stores_->DescribeFields()}};
}

std::string ResultWriter::Publish(Outcome& outcome) {
  if (trace_) trace_->Close();
  const SteadyMeans steady = notes_.steady.Result(config_, definition_.observables.size());
  if (const std::string doubt = DoubtAbout(steady, ObservableNames(definition_)); !doubt.empty())
    OnWarning(doubt);
  const Json of_files = config_.out ? WriteFinalState(outcome) : Json::object();
  Json summary = SummaryJson(config_, outcome);
  AddSteadyState(config_, steady, summary);
  summary.update(of_files);
  if (config_.out) {
    const auto threads =
        outcome.scaling.by_workers.empty() ? std::optional(outcome.threads) : std::nullopt;
    Named("config.toml").Write(ConfigText(threads));
    Named("summary.json").Write(FormatJson(summary, 2));
    Named("report.html").Write(FormatPage(config_, outcome, TakePage(outcome, steady)));
  }
  files_->Publish(inputs_.paths());
  return config_.json ? FormatJson(summary, 2) : SummaryText(config_, outcome, steady);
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
  const std::string extent = outcome.stop_reason == StopReason::kInterrupted
                                 ? "One run, interrupted at time "
                                 : "One run to time ";
  return {.subtitle = extent + FormatNumber(outcome.end.value) + " from seed " +
                      std::to_string(config_.settings.seed) + ": " +
                      DescribeLayout(config_, outcome),
          .parameters = ParameterLines(config_),
          .points = {std::move(point)},
          .animation = animation_.Take(),
          .progress = notes_.progress,
          .workers = outcome.workers,
          .tracks = outcome.tracks,
          .speed = SpeedJson(outcome)};
}

}  // namespace pdesmas::detail
