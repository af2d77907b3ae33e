#include "experiment/request.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "core/errors.h"
#include "core/text.h"
#include "experiment/toml_file.h"

namespace pdesmas::detail {
namespace {

constexpr auto kRunOptions = std::to_array<RunOption>({
    {"until", "T", "Run every cycle with time <= T (default: the model's own)"},
    {"seed", "N", "Seed of all random numbers (default 1)"},
    {"sample_every", "T", "Virtual time between the rows of series.csv (default 1)"},
    {"engine", "NAME", "sequential or optimistic (default)"},
    {"threads", "N", "Workers in each rank (default: the cores, or fewer for a small model)"},
    {"ranks", "N", "Start N local MPI ranks; under mpirun or srun, that job is joined instead"},
    {"throttle", "NAME[:key=value,...]", "One of `pdesmas throttles` (default auto)"},
    {"history_cap", "N", "Most uncommitted cycles on one worker (default 8192)"},
    {"simd", "NAME", "Range filter: auto (default) or portable; both give the same bits"},
    {"out", "DIR", "Write result files there; without it nothing is written"},
    {"trace", "[FILE]",
     "Record reads and writes for the meta-simulator (default FILE: trace.jsonl in --out)"},
    {"force", "", "Overwrite earlier results in the output folder"},
    {"json", "", "Print the summary as one JSON object"},
    {"log_level", "NAME", "debug, info (default), warn, error or off"},
});

std::vector<std::string> ConfigKeys() {
  std::vector<std::string> keys = {"model", "parameters"};
  for (const RunOption& option : kRunOptions) keys.emplace_back(option.name);
  return keys;
}

}  // namespace

std::span<const RunOption> RunOptions() { return kRunOptions; }

std::string FlagOf(std::string_view name) {
  std::string flag = "--" + std::string(name);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

std::string OutputFolder(const Given& out) {
  if (out.text.empty()) Refuse(out, "out must name a folder");
  return std::filesystem::path(out.folder) / out.text;
}

Request ReadRequest(const std::string& path) {
  const TomlNode root = ReadToml(path);
  root.RefuseKeysBut(ConfigKeys());
  Request request;
  const std::optional<Given> model = root.Value("model");
  if (!model) throw InputError(path + ": name the model, as in: model = \"boids\"");
  request.model = *model;
  for (const RunOption& option : kRunOptions) {
    const std::string key(option.name);
    if (const std::optional<Given> value = root.Value(key)) request.options[key] = *value;
  }
  if (const TomlNode* parameters = root.Find("parameters")) {
    for (const TomlNode& node : parameters->AsTable().children)
      request.parameters[node.key] = node.AsValue();
  }
  return request;
}

}  // namespace pdesmas::detail
