#include "experiment/run_config.h"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "alp/sample_clock.h"
#include "core/errors.h"
#include "core/text.h"
#include "experiment/toml_file.h"

namespace pdesmas::detail {
namespace {

constexpr double kMostThreads = 1024;
constexpr double kMostLocalRanks = 1024;

std::optional<std::uint64_t> Count(const Request& request, const std::string& name, Range range) {
  const Given* given = request.Find(name);
  if (given == nullptr) return std::nullopt;
  return static_cast<std::uint64_t>(CheckedWhole(name, *given, range));
}

std::string Choice(const Request& request, const std::string& name, const std::string& fallback,
                   const std::vector<std::string>& choices) {
  const Given* given = request.Find(name);
  return given == nullptr ? fallback : choices[CheckedChoice(name, *given, choices)];
}

bool Switch(const Request& request, const std::string& name) {
  const Given* given = request.Find(name);
  return given != nullptr && CheckedFlag(name, *given);
}

void ResolveTimes(const Request& request, RunConfig& config) {
  EngineSettings& settings = config.settings;
  const Given* until = request.Find("until");
  const Given* every = request.Find("sample_every");
  settings.until = until != nullptr ? Time(CheckedReal("until", *until, Between(0, 1e300)))
                                    : config.model->definition().default_until;
  if (every != nullptr) settings.sample_every = CheckedReal("sample_every", *every, Above(0));
  if (!(settings.until.value / settings.sample_every <= SampleClock::kMostSamples)) {
    throw InputError("a sample every " + FormatNumber(settings.sample_every) + " until " +
                     FormatNumber(settings.until.value) +
                     " makes over a billion of them; raise --sample-every or lower --until");
  }
}

void ResolveLayout(const Request& request, std::optional<std::uint32_t> launched_ranks,
                   RunConfig& config) {
  config.engine = Choice(request, "engine", config.engine, {"sequential", "optimistic"});
  if (const auto threads = Count(request, "threads", Between(1, kMostThreads))) {
    config.settings.threads = static_cast<std::uint32_t>(*threads);
  }
  const Range ranks = launched_ranks ? AtLeast(1) : Between(1, kMostLocalRanks);
  config.ranks = static_cast<std::uint32_t>(Count(request, "ranks", ranks).value_or(1));
  config.ranks = launched_ranks.value_or(config.ranks);
  if (config.engine != "sequential") return;

  config.settings.engine = Engine::kSequential;
  // Asking for the sequential engine by flag overrides the layout of a config file.
  const auto from_flag = [&](const std::string& name) {
    const Given* given = request.Find(name);
    return given != nullptr && given->origin == FlagOf(name);
  };
  if (from_flag("engine") && !from_flag("threads")) config.settings.threads = 1;
  if (from_flag("engine") && !from_flag("ranks") && !launched_ranks) config.ranks = 1;
  if (config.ranks > 1 || config.settings.threads > 1U) {
    throw InputError(
        "the sequential engine has one thread and one rank; use --engine optimistic for more");
  }
}

void ResolveOutput(const Request& request, RunConfig& config) {
  if (const Given* out = request.Find("out")) config.out = OutputFolder(*out);
  if (const Given* trace = request.Find("trace"); trace != nullptr && trace->text != "false") {
    if (trace->text == "true" && !config.out)
      Refuse(*trace, "name a file for the trace, or a folder with --out");
    config.trace = trace->text == "true" ? std::filesystem::path(*config.out) / "trace.jsonl"
                                         : std::filesystem::path(trace->folder) / trace->text;
    config.settings.traces = true;
  }
  config.force = Switch(request, "force");
  config.json = Switch(request, "json");
  config.log_level =
      Choice(request, "log_level", config.log_level, {"debug", "info", "warn", "error", "off"});
}

std::string Line(const std::string& key, const Value& value) {
  const bool bare =
      std::ranges::all_of(key, [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
  return (bare ? key : FormatToml(key)) + " = " + FormatToml(value) + "\n";
}

}  // namespace

RunConfig Resolve(const Request& request, const Catalogue& catalogue,
                  std::optional<std::uint32_t> launched_ranks) {
  RunConfig config;
  const ModelEntry& entry = catalogue.FindModel(request.model);
  config.model_name = entry.name;
  config.model = entry.make(entry.name, request.parameters);
  ResolveTimes(request, config);
  ResolveLayout(request, launched_ranks, config);
  ResolveOutput(request, config);

  EngineSettings& settings = config.settings;
  settings.seed = Count(request, "seed", AtLeast(0)).value_or(settings.seed);
  settings.history_cap = Count(request, "history_cap", AtLeast(1)).value_or(settings.history_cap);
  settings.vector_filter = Choice(request, "simd", "auto", {"auto", "portable"}) == "auto";
  settings.list_agents = config.out.has_value();
  const Given* throttle = request.Find("throttle");
  if (throttle != nullptr) config.throttle = throttle->text;
  settings.throttle =
      ChoosePolicy(catalogue.policies(), throttle != nullptr ? *throttle : Given{config.throttle});
  return config;
}

std::string FormatConfig(const RunConfig& config, std::uint32_t threads) {
  const EngineSettings& settings = config.settings;
  std::string text = Line("model", config.model_name);
  text += Line("until", settings.until.value);
  text += Line("seed", static_cast<std::int64_t>(settings.seed));
  text += Line("sample_every", settings.sample_every);
  text += Line("engine", config.engine);
  text += Line("threads", std::int64_t{threads});
  text += Line("ranks", std::int64_t{config.ranks});
  text += Line("throttle", config.throttle);
  text += Line("history_cap", static_cast<std::int64_t>(settings.history_cap));
  text += Line("simd", std::string(settings.vector_filter ? "auto" : "portable"));
  text += "\n[parameters]\n";
  for (const Declared& parameter : config.model->declared_parameters()) {
    text += Line(parameter.name, parameter.value);
  }
  return text;
}

}  // namespace pdesmas::detail
