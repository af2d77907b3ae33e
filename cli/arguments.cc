#include "cli/arguments.h"

#include <CLI/CLI.hpp>
#include <filesystem>

#include "core/errors.h"
#include "core/text.h"
#include "core/version.h"

namespace pdesmas::detail {
namespace {

CLI::App& AddRun(CLI::App& app) {
  CLI::App& run = *app.add_subcommand("run", "Run one simulation");
  run.add_option("model", "A model's name, or a config file")->type_name("MODEL|FILE.toml");
  run.add_option("--set", "A model parameter; may be repeated")
      ->type_name("NAME=VALUE")
      ->take_all();
  for (const RunOption& option : RunOptions()) {
    const std::string help(option.help);
    if (option.value.empty()) {
      run.add_flag(FlagOf(option.name), help)->disable_flag_override();
    } else {
      run.add_option(FlagOf(option.name), help)->type_name(std::string(option.value))->take_last();
    }
  }
  return run;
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

Request RequestOf(const CLI::App& run) {
  const std::string model = TextOf(run, "model");
  if (model.empty())
    throw InputError("run needs a model or a config file; `pdesmas models` lists the models");
  const bool is_file = Lowercase(model).ends_with(".toml") || model.find('/') != std::string::npos;
  Request request = is_file ? ReadRequest(model) : Request{{model}, {}, {}};
  for (const RunOption& option : RunOptions()) {
    const std::string flag = FlagOf(option.name);
    if (run.count(flag) == 0) continue;
    request.options[std::string(option.name)] = {option.value.empty() ? "true" : TextOf(run, flag),
                                                 flag};
  }
  for (const std::string& assignment : run.get_option("--set")->results()) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw InputError("--set needs NAME=VALUE, not " + Quoted(assignment));
    request.parameters[std::string(Trim(assignment.substr(0, equals)))] = {
        assignment.substr(equals + 1), "--set"};
  }
  return request;
}

}  // namespace

Command ParseArguments(const std::vector<std::string>& arguments) {
  CLI::App app("Parallel and distributed agent-based simulation", "pdesmas");
  app.allow_extras()->require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.add_flag("--version")->description("Print the version and exit");
  const CLI::App& run = AddRun(app);
  CLI::App& models = *app.add_subcommand("models", "List the models, or one model's parameters");
  models.add_option("model", "A model's name")->type_name("MODEL");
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
  if (models.parsed()) return ListModels{TextOf(models, "model")};
  throw InputError("give a command, such as `pdesmas run boids`; `pdesmas --help` lists them");
}

}  // namespace pdesmas::detail
