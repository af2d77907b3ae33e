#include "study/config/request.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/errors.h"
#include "core/text.h"
#include "study/files/toml_file.h"

namespace pdesmas::detail {
namespace {

constexpr auto kRunOptions = std::to_array<RunOption>({
    {"until", "T", "Run every cycle with time <= T (default: the model's own)"},
    {"seed", "N", "Seed of all random numbers (default 1)"},
    {"sample_every", "T",
     "Virtual time between the rows of series.csv (default 1, or the model's own)"},
    {"replications", "N", "Independent runs; number 0 is the plain run with that seed"},
    {"precision", "NAME=WIDTH",
     "Add replications until the 95% interval of an observable's final mean is within +-WIDTH, "
     "such as 2 or 5%; without NAME=, of all"},
    {"max_replications", "N", "Where --precision gives up (default 1000)"},
    {"measure", "KEY,...",
     "Figures of each run's summary to treat as observables, such as time,wall_seconds"},
    {"warm_up", "T",
     "Add steady-state means with their intervals, over the samples from time T on"},
    {"schedule", "NAME",
     "How many runs share the workers: auto (default), mrip, serial or concurrent"},
    {"at_once", "N", "Runs that the concurrent schedule keeps going (default 4)"},
    {"engine", "NAME", "sequential, optimistic (default), time-warp, conservative or null-message"},
    {"prediction", "NAME", "Lookahead of components: local, cumulative or forwarding (default)"},
    {"threads", "N", "The most threads in each rank (default: the cores)"},
    {"ranks", "N", "Start N local MPI ranks; under mpirun or srun, that job is joined instead"},
    {"throttle", "NAME[:key=value,...]",
     "Run Time Warp with one of `pdesmas throttles` (default auto)"},
    {"state_saving", "NAME[:key=value]",
     "copy, periodic:interval=N, adaptive (default), incremental or reverse"},
    {"balancing", "NAME", "on (default) or off: move load and state between workers"},
    {"history_cap", "N",
     "Most uncommitted cycles on one worker (default 8192, or more across hosts)"},
    {"simd", "NAME", "Range filter: auto (default) or portable; both give the same bits"},
    {"out", "DIR", "Write result files there; without it nothing is written"},
    {"agents_every", "T",
     "Also write the agents' public state at these intervals, to trajectories.csv"},
    {"private_state", "", "Add the agents' private state to agents.csv"},
    {"field_files", "", "Also write each field's final values, as a CSV matrix in fields/"},
    {"link_files", "", "Also write each network's final links, as an edge list in links/"},
    {"trace", "[FILE]",
     "Record reads and writes for the meta-simulator (default FILE: trace.jsonl in --out)"},
    {"checkpoint_every", "T", "Write a checkpoint into --out at these intervals of virtual time"},
    {"time_limit", "TIME", "Stop as on SIGTERM after this long, such as 90s, 45m, 2d or 11:50:00"},
    {"link_timeout", "TIME", "End the job if another host is silent for this long (default 60s)"},
    {"memory_limit", "SIZE",
     "For each rank, such as 512M (default: its share of 80% of the free memory)"},
    {"force", "", "Overwrite earlier results in the output folder"},
    {"json", "", "Print the summary as one JSON object"},
    {"log_level", "NAME", "debug, info (default), warn, error or off"},
});

std::vector<std::string> ConfigKeys() {
  std::vector<std::string> keys = {"model", "parameters", "sweep", "points", "sampling", "inputs"};
  for (const RunOption& option : kRunOptions) keys.emplace_back(option.name);
  return keys;
}

void FollowMoves(std::map<std::string, std::string> moved, Request& request) {
  const auto follow = [&](Given& given) {
    if (const auto found = moved.find(AbsolutePath(given)); found != moved.end())
      given.moved_to = found->second;
  };
  if (request.source) follow(request.source->file);
  for (auto& [name, given] : request.parameters) follow(given);
  for (SweepAxis& axis : request.sweep) {
    for (TomlNode& value : axis.values) follow(value.given);
  }
  request.moved = std::move(moved);
}

void TakeSweep(const TomlNode& root, Request& request) {
  if (const TomlNode* points = root.Find("points")) {
    if (points->sort == TomlNode::Sort::kTable) {
      request.sweep = ColumnsOf(*points);
    } else {
      request.points_file = points->AsValue();
    }
  }
  if (const TomlNode* sweep = root.Find("sweep"))
    std::ranges::move(AxesOf(*sweep), std::back_inserter(request.sweep));
  request.sampling = root.Value("sampling");
}

}  // namespace

std::span<const RunOption> RunOptions() { return kRunOptions; }

std::vector<RunOption> RunOptionsNamed(const std::vector<std::string_view>& names) {
  std::vector<RunOption> options;
  std::ranges::copy_if(kRunOptions, std::back_inserter(options), [&](const RunOption& option) {
    return std::ranges::count(names, option.name) > 0;
  });
  return options;
}

// A sweep cannot vary kListOptions or the warm-up, so a model's parameter may have such a name.
SweptName::SweptName(const std::string& path)
    : name(path),
      is_option(std::ranges::count(kRunOptions, path, &RunOption::name) > 0 &&
                std::ranges::count(kListOptions, path) == 0 && path != "warm_up") {
  constexpr std::string_view kPrefix = "parameters.";
  if (name.starts_with(kPrefix)) name.erase(0, kPrefix.size());
}

SweptTypes SweptOptions() {
  SweptTypes types = {{"until", 0.0},
                      {"sample_every", 0.0},
                      {"seed", std::int64_t{0}},
                      {"history_cap", std::int64_t{0}},
                      {"replications", std::int64_t{0}},
                      {"at_once", std::int64_t{0}}};
  for (const char* name :
       {"throttle", "prediction", "state_saving", "balancing", "simd", "memory_limit", "schedule"})
    types[name] = std::string();
  return types;
}

std::string FlagOf(std::string_view name) {
  std::string flag = "--" + std::string(name);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

std::string OutputFolder(const Given& out) {
  if (out.text.empty()) Refuse(out, "out must name a folder");
  return std::filesystem::path(out.folder) / out.text;
}

void Request::RefuseIfSetByFlag(const SweepAxis& axis, const std::string& flag) const {
  if (const SweptName name(axis.path); set_by_flags.contains(name))
    throw InputError(Quoted(name.name) + " is swept by " + flag +
                     ", and also has a flag that gives it one value");
}

Request RequestIn(const TomlNode& root, const std::string& folder) {
  root.RefuseKeysBut(ConfigKeys());
  Request request;
  request.model = root.Value("model").value_or(Given{"", root.given.origin});
  request.source = SourceNamedBy(request.model);
  TakeSweep(root, request);
  for (const RunOption& option : kRunOptions) {
    const std::string key(option.name);
    if (const std::optional<Given> value = root.Value(key)) request.options[key] = *value;
  }
  if (const TomlNode* parameters = root.Find("parameters")) {
    for (const TomlNode& node : parameters->AsTable().children)
      request.parameters[node.key] = node.AsValue();
  }
  if (const TomlNode* inputs = root.Find("inputs"))
    FollowMoves(
        FindMovedInputs(*inputs, folder, request.source ? AbsolutePath(request.source->file) : ""),
        request);
  return request;
}

}  // namespace pdesmas::detail
