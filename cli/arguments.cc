#include "cli/arguments.h"

#include <CLI/CLI.hpp>
#include <filesystem>
#include <sstream>

#include "api/version.h"
#include "core/errors.h"
#include "core/input/text_file.h"
#include "core/text.h"
#include "study/config/points.h"
#include "study/config/resumption.h"
#include "study/config/units.h"

namespace pdesmas::detail {
namespace {

void AddOptions(CLI::App& command, std::span<const RunOption> options) {
  for (const RunOption& option : options) {
    const std::string help(option.help);
    if (option.value.empty()) {
      command.add_flag(FlagOf(option.name), help)->disable_flag_override();
      continue;
    }
    CLI::Option* added =
        command.add_option(FlagOf(option.name), help)->type_name(std::string(option.value));
    if (option.value.starts_with("[")) added->expected(0, 1);
    added->take_all();
  }
}

CLI::App& AddRun(CLI::App& app, const char* name, const char* help,
                 std::span<const RunOption> options) {
  CLI::App& run = *app.add_subcommand(name, help);
  run.add_option("model", "A model's name, its source, or a config file")
      ->type_name("MODEL|FILE.cc|FILE.toml");
  run.add_option("--set", "A model parameter; may be repeated")
      ->type_name("NAME=VALUE")
      ->take_all();
  AddOptions(run, options);
  return run;
}

CLI::App& AddSweep(CLI::App& app) {
  CLI::App& sweep =
      AddRun(app, "sweep", "Run replications over a grid, a sample or a table of parameters",
             RunOptions());
  sweep
      .add_option("--vary",
                  "A line of [sweep], such as 'size=[10,20]' or 'size={from=10,to=50,step=5}'; may "
                  "be repeated")
      ->type_name("NAME=VALUES")
      ->take_all();
  sweep
      .add_option("--sampling",
                  "latin-hypercube or sobol, for the ranges that have no step or count")
      ->type_name("NAME:points=N[,seed=N]")
      ->take_all();
  sweep.add_option("--points", "A table with a column for each parameter and a row for each point")
      ->type_name("FILE")
      ->take_all();
  return sweep;
}

std::vector<RunOption> VerifyOptions() {
  return RunOptionsNamed({"until", "seed", "sample_every", "threads", "ranks", "throttle", "json"});
}

CLI::App& AddResume(CLI::App& app) {
  CLI::App& resume =
      *app.add_subcommand("resume", "Go on from a checkpoint, or with an unfinished sweep");
  resume.add_option("folder", "What the run or sweep had as --out")->type_name("DIR");
  AddOptions(resume, ResumeOptions());
  return resume;
}

CLI::App& AddMetasim(CLI::App& app) {
  CLI::App& metasim = *app.add_subcommand("metasim", "Compare throttles in the meta-simulator");
  metasim.add_option("config", "A config file, or a trace")->type_name("FILE.toml|FILE.jsonl");
  metasim.add_option("--set", "A field, such as agent.1.real_ms.sd=20; may be repeated")
      ->type_name("PATH=VALUE")
      ->take_all();
  AddOptions(metasim, StudyOptions());
  return metasim;
}

// CLI11 could reject unknown arguments itself, but would not suggest a correction.
void RefuseExtras(const CLI::App& app) {
  const std::vector<std::string> extras = app.remaining();
  if (extras.empty()) return;
  const std::string& extra = extras[0];
  std::vector<std::string> known;
  if (extra.starts_with("-")) {
    for (const CLI::Option* option : app.get_options()) {
      if (option->nonpositional()) known.push_back(option->get_name());
    }
    throw InputError(UnknownName("option", extra.substr(0, extra.find('=')), known));
  }
  for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
  if (!known.empty()) throw InputError(UnknownName("command", extra, known));
  const bool assignment = extra.find('=') != std::string::npos;
  throw InputError("unexpected argument " + Quoted(extra) +
                   (assignment ? "; put --set before each parameter" : ""));
}

// CLI11 takes whatever follows an option for its value, even if a script's variable was unset.
void RefuseOptionsAsValues(const CLI::App& command, const std::vector<std::string>& arguments) {
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    const std::string& value = arguments[i];
    const CLI::Option* option = arguments[i - 1].starts_with("--")
                                    ? command.get_option_no_throw(arguments[i - 1])
                                    : nullptr;
    if (option == nullptr || option->get_items_expected_min() == 0 || !value.starts_with('-') ||
        ParseFinite(value))
      continue;
    throw InputError(arguments[i - 1] + " needs a value, and " + Quoted(value) +
                     " looks like an option; if it is the value, join the two with =");
  }
}

std::string TextOf(const CLI::App& command, const std::string& option) {
  const std::vector<std::string>& given = command.get_option(option)->results();
  return given.empty() ? "" : given.back();
}

// The last value given for a flag that is present. A flag without a value gives "true".
Given GivenFor(const CLI::App& command, const RunOption& option) {
  const std::string flag = FlagOf(option.name);
  const std::string text = TextOf(command, flag);
  return {option.value.empty() || (option.value.starts_with("[") && text.empty()) ? "true" : text,
          flag};
}

std::vector<std::pair<std::string, Given>> Assignments(const CLI::App& command) {
  std::vector<std::pair<std::string, Given>> assignments;
  for (const std::string& assignment : command.get_option("--set")->results()) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw InputError("--set needs NAME=VALUE, not " + Quoted(assignment));
    assignments.emplace_back(Trim(assignment.substr(0, equals)),
                             Given{assignment.substr(equals + 1), "--set"});
  }
  return assignments;
}

bool NamesAConfig(const std::string& model, const CLI::App& command) {
  if (model.empty() || SourceNamedBy({model})) return false;
  if (Lowercase(model).ends_with(".toml") || model.find('/') != std::string::npos) return true;
  // With no such flag, only a config can say what to sweep.
  std::error_code ignored;
  return command.get_name() == "sweep" &&
         command.count("--vary") + command.count("--points") == 0 &&
         std::filesystem::exists(model, ignored);
}

TomlNode ReadConfig(const std::string& path, const CLI::App& command) {
  const CLI::Option* limit = command.get_option_no_throw("--memory-limit");
  if (limit == nullptr || limit->empty()) return ReadToml(path);
  return ReadToml(path, CheckedSize("memory_limit", {limit->results().back(), limit->get_name()}));
}

Request ReadModelOrFile(const CLI::App& command, const std::string& sole_model) {
  const std::string model = TextOf(command, "model");
  if (model.empty() && sole_model.empty())
    throw InputError(command.get_name() +
                     " needs a model or a config file; `pdesmas models` lists the models");
  Request request = NamesAConfig(model, command) ? RequestIn(ReadConfig(model, command))
                                                 : Request{.model = Given{model},
                                                           .options = {},
                                                           .parameters = {},
                                                           .source = SourceNamedBy({model})};
  if (request.model.text.empty()) request.model.text = sole_model;
  if (request.model.text.empty()) Refuse(request.model, "name the model, as in: model = \"boids\"");
  if (command.get_name() == "run" && request.IsSweep())
    throw InputError(model + ": it has a [sweep] table or points; use `sweep` in place of `run`");
  return request;
}

Request RequestOf(const CLI::App& command, std::span<const RunOption> options,
                  const std::string& sole_model) {
  Request request = ReadModelOrFile(command, sole_model);
  const auto set = [&](const SweptName& name, const Given& given) {
    request.Set(name, given);
    request.set_by_flags.insert(name);
  };
  for (const RunOption& option : options) {
    if (command.count(FlagOf(option.name)) > 0)
      set({std::string(option.name), true}, GivenFor(command, option));
  }
  for (const auto& [name, given] : Assignments(command)) set({name, false}, given);
  return request;
}

// @FILE stands for the file's lines, of which there may be too many for a command.
TomlNode ParseVaried(const std::string& line) {
  std::stringstream text;
  if (line.starts_with('@')) {
    text << OpenInput(line.substr(1), kLargestConfig).rdbuf();
    text.clear();  // an empty file has set the failbit
  } else {
    text << line;
  }
  try {
    return ParseToml(text, "--vary");
  } catch (const InputError& error) {
    throw InputError(std::string(error.what()) +
                     "; write it as NAME=[1,2], NAME=[\"a\",\"b\"] or NAME={from=1,to=9,step=2}");
  }
}

// It takes the place of any axis of that name.
void Vary(const std::string& line, Request& request) {
  for (SweepAxis& axis : AxesOf(ParseVaried(line))) {
    request.RefuseIfSetByFlag(axis, "--vary");
    const SweptName name(axis.path);
    std::erase_if(request.sweep,
                  [&](const SweepAxis& other) { return SweptName(other.path) == name; });
    request.sweep.push_back(std::move(axis));
  }
}

Request SweepRequestOf(const CLI::App& sweep, const std::string& sole_model) {
  if (sweep.count("model") + sweep.count("--vary") + sweep.count("--points") == 0)
    throw InputError(
        "sweep needs a config file with a [sweep] table, or a model and --vary or --points");
  Request request = RequestOf(sweep, RunOptions(), sole_model);
  if (sweep.count("--points") > 0) {
    std::erase_if(request.sweep, [](const SweepAxis& axis) { return axis.is_column; });
    request.points_file = {TextOf(sweep, "--points"), "--points"};
  }
  if (sweep.count("--sampling") > 0) request.sampling = {TextOf(sweep, "--sampling"), "--sampling"};
  for (const std::string& line : sweep.get_option("--vary")->results()) Vary(line, request);
  if (request.IsSweep()) return request;
  const std::string model = TextOf(sweep, "model");
  if (!NamesAConfig(model, sweep))
    throw InputError("to sweep " + Quoted(model) +
                     ", add --vary or --points, or else name a config file");
  throw InputError(model +
                   ": there is nothing in [sweep]; list some values there or with --vary, as in: "
                   "size = [10, 20]");
}

Request ResumeRequestOf(const CLI::App& resume) {
  const std::string folder = TextOf(resume, "folder");
  if (folder.empty()) throw InputError("resume needs the folder that a run or sweep had as --out");
  GivenValues flags;
  for (const RunOption& option : ResumeOptions()) {
    if (resume.count(FlagOf(option.name)) > 0)
      flags[std::string(option.name)] = GivenFor(resume, option);
  }
  return RequestToResume(folder, flags);
}

StudyRequest StudyRequestOf(const CLI::App& metasim) {
  StudyRequest request{TextOf(metasim, "config"), {}};
  if (request.path.empty()) throw InputError("metasim needs a config file or a trace");
  for (const RunOption& option : StudyOptions()) {
    const std::string flag = FlagOf(option.name);
    if (metasim.count(flag) == 0) continue;
    std::vector<Given>& values = request.overrides.emplace_back(option.name, 0).second;
    if (option.name != "throttle") {
      values.push_back(GivenFor(metasim, option));
      continue;
    }
    for (const std::string& text : metasim.get_option(flag)->results())
      values.push_back({text, flag});
  }
  for (const auto& [path, given] : Assignments(metasim))
    request.overrides.push_back({path, {given}});
  return request;
}

}  // namespace

Request RunToVerify(const VerifyRequest& verify, const Catalogue& catalogue) {
  const std::vector<RunOption> options = VerifyOptions();
  Request request = AtFirstPoint(verify.run, catalogue);
  std::erase_if(request.options, [&](const auto& given) {
    return std::ranges::count(options, given.first, &RunOption::name) == 0;
  });
  return request;
}

Command ParseArguments(const std::vector<std::string>& arguments, const std::string& sole_model) {
  CLI::App app("Parallel and distributed agent-based simulation", "pdesmas");
  app.allow_extras()->require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.add_flag("--version")->description("Print the version and exit");
  const CLI::App& run =
      AddRun(app, "run", "Run one simulation, or replications of it", RunOptions());
  const CLI::App& sweep = AddSweep(app);
  const CLI::App& resume = AddResume(app);
  const CLI::App& verify = AddRun(
      app, "verify", "Check that a model is deterministic and safe to roll back", VerifyOptions());
  const CLI::App& metasim = AddMetasim(app);
  CLI::App& models = *app.add_subcommand("models", "List the models, or one model's parameters");
  models.add_option("model", "A model's name, or its source")->type_name("MODEL|FILE.cc");
  CLI::App& starter = *app.add_subcommand("new", "Write a model and a config to start from");
  starter.add_option("name", "The files are NAME.cc and NAME.toml")->type_name("NAME");
  const CLI::App& throttles =
      *app.add_subcommand("throttles", "List the throttles and their options");
  try {
    app.parse(std::vector(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return ShowText{app.help()};
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  RefuseExtras(app);
  for (const CLI::App* command : app.get_subcommands()) {
    RefuseOptionsAsValues(*command, arguments);
    RefuseExtras(*command);
  }
  if (app.count("--version") > 0) return ShowText{"pdesmas " + std::string(kVersion) + "\n"};
  if (run.parsed()) return RequestOf(run, RunOptions(), sole_model);
  if (sweep.parsed()) return SweepRequestOf(sweep, sole_model);
  if (resume.parsed()) return ResumeRequestOf(resume);
  if (verify.parsed()) return VerifyRequest{RequestOf(verify, VerifyOptions(), sole_model)};
  if (metasim.parsed()) return StudyRequestOf(metasim);
  if (throttles.parsed()) return ListThrottles{};
  if (models.parsed())
    return ListModels{TextOf(models, "model"), SourceNamedBy({TextOf(models, "model")})};
  if (starter.parsed()) return NewModel{TextOf(starter, "name")};
  throw InputError("give a command, such as `pdesmas run boids`; `pdesmas --help` lists them");
}

}  // namespace pdesmas::detail
