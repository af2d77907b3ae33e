#include "study/config/run_config.h"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "alp/output/sample_clock.h"
#include "core/errors.h"
#include "core/text.h"
#include "engine/output/frame.h"
#include "study/config/units.h"
#include "study/files/toml_file.h"

namespace pdesmas::detail {
namespace {

constexpr double kMostThreads = 1024;
constexpr double kMostLocalRanks = 1024;
constexpr double kMostFrames = 200;
constexpr double kFewestFrames = 30;
// For the fields in all frames of a report. A batch keeps its frames unpacked, in memory and in its
// log, so it gets fewer.
constexpr double kFieldBitsOfARun = 0x1p27;
constexpr double kFieldBitsOfABatch = 0x1p25;

std::string Choice(const Request& request, const std::string& name, const std::string& fallback,
                   const std::vector<std::string>& choices) {
  const Given* given = request.Find(name);
  return given == nullptr ? fallback : choices[CheckedChoice(name, *given, choices)];
}

// `choices` are the enum's values in order. `text` holds the default, and gets the choice.
template <class Enum>
Enum Chosen(const Request& request, const std::string& name, std::string& text,
            const std::vector<std::string>& choices) {
  text = Choice(request, name, text, choices);
  return static_cast<Enum>(std::ranges::find(choices, text) - choices.begin());
}

bool Switch(const Request& request, const std::string& name) {
  const Given* given = request.Find(name);
  return given != nullptr && CheckedFlag(name, *given);
}

void MakeModel(const Request& request, const Catalogue& catalogue, RunConfig& config) {
  const ModelEntry& entry = catalogue.FindModel(request.model);
  config.model_name = entry.name;
  config.source = request.source;
  InputWatch watch;
  config.model = entry.make(entry.name, request.parameters);
  for (const Declared& parameter : config.model->declared_parameters()) {
    if (parameter.is_file && parameter.value != parameter.fallback)
      InputWatch::NoteFile(FormatValue(parameter.value));
  }
  config.notes = watch.Take();
  config.earlier_inputs = request.inputs;
}

void ResolveTimes(const Request& request, RunConfig& config) {
  EngineSettings& settings = config.settings;
  const Given* until = request.Find("until");
  const Given* every = request.Find("sample_every");
  settings.until = until != nullptr ? Time(CheckedReal("until", *until, Between(0, 1e300)))
                                    : config.model->definition().default_until;
  const Given own{FormatNumber(config.model->definition().default_sample_every), "the model"};
  settings.sample_every = CheckedReal("sample_every", every != nullptr ? *every : own, Above(0));
  if (!(settings.until.value / settings.sample_every <= SampleClock::kMostSamples)) {
    throw InputError("a sample every " + FormatNumber(settings.sample_every) + " until " +
                     FormatNumber(settings.until.value) +
                     " makes over a billion of them; raise --sample-every or lower --until");
  }
  const Given* warm_up = request.Find("warm_up");
  if (warm_up == nullptr) return;
  config.warm_up = Time(CheckedReal("warm_up", *warm_up, AtLeast(0)));
  if (config.warm_up >= settings.until)
    Refuse(*warm_up, "the warm-up must end before the run does, at time " +
                         FormatNumber(settings.until.value));
  const SampleClock samples(settings.until, settings.sample_every);
  if (!samples.InSeries(samples.FirstFrom(*config.warm_up)))
    Refuse(*warm_up, "no sample falls between the warm-up and the end; lower --sample-every");
}

void ResolveLayout(const Request& request, std::optional<std::uint32_t> launched_ranks,
                   RunConfig& config) {
  const std::vector<std::string> engines = {"sequential", "optimistic", "conservative",
                                            "null-message", "time-warp"};
  const auto engine = Chosen<Engine>(request, "engine", config.engine, engines);
  config.settings.engine = config.engine == "time-warp" ? Engine::kOptimistic : engine;
  config.settings.prediction = Chosen<Prediction>(request, "prediction", config.prediction,
                                                  {"local", "cumulative", "forwarding"});
  if (const auto threads = request.Count("threads", Between(1, kMostThreads))) {
    config.settings.threads = static_cast<std::uint32_t>(*threads);
  }
  const Range ranks = launched_ranks ? AtLeast(1) : Between(1, kMostLocalRanks);
  config.ranks = static_cast<std::uint32_t>(request.Count("ranks", ranks).value_or(1));
  config.ranks = launched_ranks.value_or(config.ranks);
  if (config.engine != "sequential") return;

  // A batch of sequential runs uses several threads only if --threads asks for them.
  if (request.IsBatch()) {
    config.settings.threads = config.settings.threads.value_or(1);
    return;
  }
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

// The options that only Time Warp has.
ConfigLines TimeWarpLines(const RunConfig& config) {
  ConfigLines lines = {{"throttle", config.throttle},
                       {"state_saving", config.state_saving},
                       {"balancing", config.settings.balancing.on ? "on" : "off"}};
  if (const std::optional<std::uint64_t> cap = config.settings.history_cap)
    lines.emplace_back("history_cap", static_cast<std::int64_t>(*cap));
  return lines;
}

// Release 0.2.0 wrote all of those into every config. So a default there asks for nothing, unless
// the config fixes the threads too.
bool NamesTimeWarp(const Request& request, const RunConfig& config) {
  return TimeWarpLines(config) != TimeWarpLines(RunConfig()) ||
         std::ranges::any_of(TimeWarpLines(config), [&](const auto& line) {
           const Given* given = request.Find(line.first);
           return std::ranges::count(request.sweep, line.first, &SweepAxis::path) > 0 ||
                  (given != nullptr &&
                   (given->origin == FlagOf(line.first) || config.settings.threads));
         });
}

// Only Time Warp has routings of its own, and can trace on several threads.
bool SharesWorld(const RunConfig& config) {
  return config.engine == "optimistic" && !config.names_time_warp &&
         config.model->definition().routing.routing == Routing::kUniform &&
         !(config.trace && config.settings.threads > 1U);
}

void ResolveOutput(const Request& request, RunConfig& config) {
  if (const Given* out = request.Find("out")) config.out = OutputFolder(*out);
  if (const Given* trace = request.Find("trace"); trace != nullptr && trace->text != "false") {
    if (request.IsBatch())
      Refuse(*trace, "a trace is of one run; repeat that run alone with `run --seed`");
    if (trace->text == "true" && !config.out)
      Refuse(*trace, "name a file for the trace, or a folder with --out");
    config.trace = trace->text == "true" ? std::filesystem::path(*config.out) / "trace.jsonl"
                                         : std::filesystem::path(trace->folder) / trace->text;
    config.settings.tracing = Tracing::kAccesses;
  }
  config.options = request.options;
  config.resumes = request.resumes;
  config.force = request.resumes || Switch(request, "force");
  config.json = Switch(request, "json");
  config.log_level =
      Choice(request, "log_level", config.log_level, {"debug", "info", "warn", "error", "off"});
}

// The animation has fewer frames if that lets it show every site of a detailed field.
double MostFramesOf(const Definition& definition, double bits) {
  const std::vector<StoreId> fields = DrawnStores(definition, StoreType::kField);
  double most = kMostFrames;
  for (const StoreId field : fields) {
    const double each = BitsForAllDetail(definition.store(field), definition.display(field));
    if (each == 0) continue;
    const double after_the_first = std::floor(bits / static_cast<double>(fields.size()) / each) - 1;
    if (after_the_first >= kFewestFrames) most = std::min(most, after_the_first);
  }
  return most;
}

void ResolveFrames(const Request& request, RunConfig& config) {
  EngineSettings& settings = config.settings;
  const double bits = request.IsBatch() ? kFieldBitsOfABatch : kFieldBitsOfARun;
  const double intervals = std::ceil(settings.until.value / settings.sample_every);
  const double step =
      std::max(std::ceil(intervals / MostFramesOf(config.model->definition(), bits)), 1.0);
  settings.samples_between_frames = static_cast<std::uint64_t>(step);
  settings.bits_in_a_frame = bits / (std::ceil(intervals / step) + 1);
}

// Whether one of kListOptions is on.
bool WantsList(const Request& request, const RunConfig& config, const std::string& name) {
  if (!Switch(request, name)) return false;
  const Given& given = *request.Find(name);
  if (!config.out) Refuse(given, "name a folder for the results with --out");
  if (!request.sweep.empty())
    Refuse(given,
           "a sweep writes no agents, fields or links; repeat one of its runs with `run --seed`");
  return true;
}

// What is written besides the series: agents, fields, and the frames of the report's animation.
void ResolveViews(const Request& request, RunConfig& config) {
  EngineSettings& settings = config.settings;
  settings.list_agents = config.out && request.sweep.empty();
  settings.list_private_state = WantsList(request, config, "private_state");
  settings.list_fields = WantsList(request, config, "field_files");
  settings.list_links = WantsList(request, config, "link_files");
  settings.timeline = config.out.has_value();
  if (config.out) ResolveFrames(request, config);

  const Given* given = request.Find("agents_every");
  if (given == nullptr) return;
  const double samples = CheckedReal("agents_every", *given, Above(0)) / settings.sample_every;
  if (!config.out) Refuse(*given, "name a folder for trajectories.csv with --out");
  if (!request.sweep.empty())
    Refuse(*given, "a sweep writes no agents; repeat one of its runs with `run --seed`");
  if (!(std::abs(samples - std::round(samples)) <= 1e-9 * samples)) {
    Refuse(*given, "agents_every must be a multiple of sample_every, which is " +
                       FormatNumber(settings.sample_every) + ", not " + Quoted(given->text));
  }
  settings.samples_between_lists =
      static_cast<std::uint64_t>(std::min(std::round(samples), 2 * SampleClock::kMostSamples));
}

void ResolveSafeguards(const Request& request, const Environment& environment, RunConfig& config) {
  EngineSettings& settings = config.settings;
  settings.memory = environment.memory;
  settings.interrupted = environment.interrupted;
  if (const Given* limit = request.Find("memory_limit"))
    settings.memory_limit = CheckedSize("memory_limit", *limit);
  if (const Given* limit = request.Find("time_limit"))
    config.time_limit = CheckedDuration("time_limit", *limit);
  if (const Given* limit = request.Find("link_timeout"))
    config.link_timeout = CheckedDuration("link_timeout", *limit);
  const Given* every = request.Find("checkpoint_every");
  if (every == nullptr) return;
  settings.checkpoints.every = CheckedReal("checkpoint_every", *every, Above(0));
  if (!config.out) Refuse(*every, "name a folder for the checkpoints with --out");
  if (!(settings.until.value / *settings.checkpoints.every <= SampleClock::kMostSamples))
    Refuse(*every, "that makes over a billion checkpoints; raise it");
}

std::string Lines(const ConfigLines& lines) {
  std::string text;
  for (const auto& [key, value] : lines)
    text += FormatTomlKey(key) + " = " + FormatToml(value) + "\n";
  return text;
}

}  // namespace

RunConfig Resolve(const Request& request, const Catalogue& catalogue,
                  const Environment& environment) {
  RunConfig config;
  MakeModel(request, catalogue, config);
  ResolveTimes(request, config);
  ResolveLayout(request, environment.launched_ranks, config);
  ResolveOutput(request, config);
  ResolveViews(request, config);
  ResolveSafeguards(request, environment, config);
  config.replications = ResolveReplications(request, config.model->definition());

  EngineSettings& settings = config.settings;
  settings.seed = request.Count("seed", AtLeast(0)).value_or(settings.seed);
  settings.history_cap = request.Count("history_cap", AtLeast(1));
  settings.vector_filter = Choice(request, "simd", "auto", {"auto", "portable"}) == "auto";
  settings.balancing.on = Choice(request, "balancing", "on", {"on", "off"}) == "on";
  const Given* throttle = request.Find("throttle");
  if (throttle != nullptr) config.throttle = throttle->text;
  settings.throttle =
      ChoosePolicy(catalogue.policies(), throttle != nullptr ? *throttle : Given{config.throttle});
  settings.key_order.allowed = EntryOf(catalogue.policies(), {config.throttle}).allows_key_order;
  // A throttle cannot change a result, so a user's own may keep what it likes in globals.
  const std::string policy = EntryOf(catalogue.policies(), {config.throttle}).name;
  if (environment.owns_process &&
      std::ranges::count(BuiltInPolicies(), policy, &PolicyEntry::name) > 0)
    settings.watches = Watches::kModelAndGlobals;
  if (const Given* saving = request.Find("state_saving")) {
    settings.state_saving = StateSaving::Parse(*saving);
    config.state_saving = saving->text;
  }
  config.names_time_warp = NamesTimeWarp(request, config);
  settings.shares_world = SharesWorld(config);
  return config;
}

ConfigLines OptionLines(const RunConfig& config, std::optional<std::uint32_t> threads) {
  const EngineSettings& settings = config.settings;
  ConfigLines lines = {
      {"model", config.source ? config.source->InConfig() : config.model_name},
      {"until", settings.until.value},
      {"seed", static_cast<std::int64_t>(settings.seed)},
      {"sample_every", settings.sample_every},
      {"engine", config.names_time_warp && config.engine == "optimistic" && !threads
                     ? "time-warp"
                     : config.engine},

      {"ranks", std::int64_t{config.ranks}},
      {"prediction", config.prediction},
      {"simd", settings.vector_filter ? "auto" : "portable"}};
  if (config.warm_up) lines.emplace_back("warm_up", config.warm_up->value);
  if (threads) lines.emplace_back("threads", std::int64_t{*threads});
  if (config.names_time_warp) std::ranges::move(TimeWarpLines(config), std::back_inserter(lines));
  return lines;
}

ConfigLines ParameterLines(const RunConfig& config) {
  ConfigLines lines;
  for (const Declared& parameter : config.model->declared_parameters())
    lines.emplace_back(parameter.name, parameter.is_file ? PathAsUtf8(FormatValue(parameter.value))
                                                         : parameter.value);
  return lines;
}

std::string FormatConfig(const ConfigLines& options, const ConfigLines& parameters) {
  return Lines(options) + "\n[parameters]\n" + Lines(parameters);
}

std::string FormatInputsOf(const RunConfig& config, const Inputs& inputs) {
  Checksums checksums = inputs.checksums();
  if (config.source) checksums[config.source->Path()] = config.source->file_checksum;
  return FormatInputs(checksums, *config.out);
}

}  // namespace pdesmas::detail
