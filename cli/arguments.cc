#include "cli/arguments.h"

#include <CLI/CLI.hpp>
#include <filesystem>

#include "core/errors.h"
#include "core/text.h"
#include "core/version.h"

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

CLI::App& AddRun(CLI::App& app) {
  CLI::App& run = *app.add_subcommand("run", "Run one simulation");
  run.add_option("model", "A model's name, or a config file")->type_name("MODEL|FILE.toml");
  run.add_option("--set", "A model parameter; may be repeated")
      ->type_name("NAME=VALUE")
      ->take_all();
  AddOptions(run, RunOptions());
  return run;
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

// CLI11 would refuse these too, but without a suggestion.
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

std::string TextOf(const CLI::App& command, const std::string& option) {
  const std::vector<std::string>& given = command.get_option(option)->results();
  return given.empty() ? "" : given.back();
}

// The last value of a flag that is there. One without a value says "true".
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

Request RequestOf(const CLI::App& run) {
  const std::string model = TextOf(run, "model");
  if (model.empty())
    throw InputError("run needs a model or a config file; `pdesmas models` lists the models");
  const bool is_file = Lowercase(model).ends_with(".toml") || model.find('/') != std::string::npos;
  Request request = is_file ? ReadRequest(model) : Request{{model}, {}, {}};
  for (const RunOption& option : RunOptions()) {
    if (run.count(FlagOf(option.name)) > 0)
      request.options[std::string(option.name)] = GivenFor(run, option);
  }
  for (const auto& [name, given] : Assignments(run)) request.parameters[name] = given;
  return request;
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

Command ParseArguments(const std::vector<std::string>& arguments) {
  CLI::App app("Parallel and distributed agent-based simulation", "pdesmas");
  app.allow_extras()->require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.add_flag("--version")->description("Print the version and exit");
  const CLI::App& run = AddRun(app);
  const CLI::App& metasim = AddMetasim(app);
  CLI::App& models = *app.add_subcommand("models", "List the models, or one model's parameters");
  models.add_option("model", "A model's name")->type_name("MODEL");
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
  for (const CLI::App* command : app.get_subcommands()) RefuseExtras(*command);
  if (app.count("--version") > 0) return ShowText{"pdesmas " + std::string(kVersion) + "\n"};
  if (run.parsed()) return RequestOf(run);
  if (metasim.parsed()) return StudyRequestOf(metasim);
  if (throttles.parsed()) return ListThrottles{};
  if (models.parsed()) return ListModels{TextOf(models, "model")};
  throw InputError("give a command, such as `pdesmas run boids`; `pdesmas --help` lists them");
}

}  // namespace pdesmas::detail
