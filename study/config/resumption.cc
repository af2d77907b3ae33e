#include "study/config/resumption.h"

#include <sstream>

#include "core/text.h"
#include "study/config/config_edits.h"

namespace pdesmas::detail {
namespace {

// These options form a group: a flag for any of them discards the saved values of all.
constexpr std::array kLayoutOptions = {"engine", "threads", "ranks", "schedule", "at_once"};

Identity IdentityOf(const RunConfig& config) {
  return IdentityOf(config.model_name, *config.model, config.settings);
}

void TakeInputs(const SavedJob& job, Request& request) {
  for (const auto& [path, checksum] : job.inputs) {
    const auto moved = request.moved.find(path);
    request.inputs[moved != request.moved.end() ? moved->second : path] = checksum;
  }
  Inputs inputs(request.inputs);
  if (const std::optional<std::string> changed = inputs.FindChanged(inputs.paths())) {
    throw InputError(
        "the input file " + Quoted(*changed) +
        " has changed since the run began; put back what it held, or start the run again");
  }
}

// The config has each swept path in full.
void TakeSweptValues(const SavedJob& job, Request& request) {
  for (std::size_t axis = 0; axis < std::min(job.swept.size(), request.sweep.size()); ++axis) {
    std::vector<TomlNode>& values = request.sweep[axis].values;
    for (std::size_t i = 0; i < std::min(values.size(), job.swept[axis].size()); ++i) {
      values[i].given.moved_to = AbsolutePath(values[i].given);
      values[i].given.text = job.swept[axis][i];
    }
  }
}

// A trace goes along with the results if it lay among them, or if its folder is gone.
std::string PlaceOfTrace(const SavedJob& job, const std::string& trace, const std::string& folder) {
  if (job.out.empty() || !trace.starts_with('/')) return trace;
  const std::string parent = RecordedPath(std::filesystem::path(trace).parent_path());
  const bool moves = (parent + "/").starts_with(job.out + "/") || !PathExists(parent);
  return moves ? MovedAlong(trace, job.out, RecordedPath(folder)) : trace;
}

}  // namespace

std::vector<RunOption> ResumeOptions() {
  std::vector<RunOption> options = RunOptionsNamed(
      {"until",        "schedule",      "at_once",          "engine",       "threads",
       "ranks",        "throttle",      "prediction",       "state_saving", "balancing",
       "history_cap",  "simd",          "checkpoint_every", "time_limit",   "link_timeout",
       "memory_limit", "private_state", "field_files",      "link_files",   "json",
       "log_level"});
  options.push_back({"force", "", "Go on even if the model's source has changed"});
  return options;
}

Request RequestToResume(const std::string& folder, const GivenValues& flags) {
  const SavedJob job = RunFolder::LatestJob(folder);
  RefuseEditedConfig(folder, job, flags);
  std::istringstream config(job.config);
  Request request = RequestIn(ParseToml(config, "the run in " + Quoted(folder)), folder);
  request.resumes = true;
  if (request.source) {
    request.model.text = job.model;
    if (!flags.contains("force")) request.source->required_checksum = job.source;
  }
  TakeInputs(job, request);
  TakeSweptValues(job, request);

  GivenValues saved;
  for (const auto& [name, text] : job.options)
    saved[name] = {name == "trace" ? PlaceOfTrace(job, text, folder) : text,
                   name == "engine" ? FlagOf(name) : ""};
  const bool new_layout =
      std::ranges::any_of(kLayoutOptions, [&](const char* name) { return flags.contains(name); });
  for (const char* name : kLayoutOptions) {
    request.options.erase(name);
    if (new_layout) saved.erase(name);
  }
  for (const GivenValues& layer : {saved, flags, GivenValues{{"out", {folder}}}}) {
    for (const auto& [name, given] : layer) request.options[name] = given;
  }
  if (request.IsBatch() && flags.contains("until"))
    Refuse(flags.at("until"),
           "only a single run can be extended; start the replications or the sweep again");
  for (const char* name : kListOptions) {
    const bool had = saved.contains(name) && CheckedFlag(name, saved.at(name));
    if (request.IsBatch() && flags.contains(name) && !had)
      Refuse(flags.at(name), "the finished runs were saved without that; start them again");
  }
  return request;
}

SavedJob JobOf(const RunConfig& config, std::string text, const Inputs& inputs) {
  SavedJob job{
      std::move(text), {}, IdentityOf(config), inputs.checksums(), RecordedPath(*config.out)};
  NoteFoundConfig(*config.out, job);
  if (config.source) {
    job.source = config.source->checksum;
    job.model = config.model_name;
  }
  for (const auto& [name, given] : config.options) {
    if (std::ranges::count(kLayoutOptions, name) > 0 ||
        std::ranges::count(kListOptions, name) > 0 || name == "agents_every" ||
        name == "checkpoint_every")
      job.options[name] = given.text;
    if (name == "trace" && config.trace)
      job.options[name] = given.text == "true" ? given.text : AbsolutePath(given);
  }
  return job;
}

RunFolder::Mode FolderModeOf(const RunConfig& config) {
  using enum RunFolder::Mode;
  return config.resumes ? kResume : config.force ? kForce : kNew;
}

void RequireSameModel(const RunConfig& config) {
  if (config.resumes)
    RequireSameIdentity(RunFolder::LatestJob(*config.out).identity, IdentityOf(config),
                        "the checkpoint in " + Quoted(*config.out));
}

}  // namespace pdesmas::detail
