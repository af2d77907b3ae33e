#include "study/metasim/study_config.h"

#include <array>
#include <filesystem>

#include "core/text.h"
#include "study/metasim/scenario_config.h"
#include "study/sweep/sweep.h"

namespace pdesmas::detail {
namespace {

constexpr auto kStudyOptions = std::to_array<RunOption>({
    {"throttle", "NAME[:key=value,...]",
     "A policy, or clairvoyant; may be repeated (default: all)"},
    {"cycles", "N", "Cycles of each agent (default 100)"},
    {"repetitions", "N", "Scripts drawn for each point (default 100)"},
    {"seed", "N", "Seed of the scripts (default 1)"},
    {"trace", "FILE", "Replay this trace of a run"},
    {"out", "DIR", "Write results.csv, summary.json and report.html there"},
    {"force", "", "Overwrite earlier results in the output folder"},
    {"json", "", "Print the results as one JSON object"},
});

void RefuseUnknownKeys(const TomlNode& root) {
  std::vector<std::string> keys = {"title", "agent", "sweep", "curve"};
  for (const RunOption& option : kStudyOptions) keys.emplace_back(option.name);
  root.RefuseKeysBut(keys);
}

NormalFit FitIn(const TomlNode& table) {
  table.RefuseKeysBut({"mean", "sd"});
  return {RealIn(table, "mean", {0, kLargestField, true}),
          RealIn(table, "sd", Between(0, kLargestField))};
}

CostCurve CurveOf(const TomlNode& table) {
  table.RefuseKeysBut(
      {"name", "rollback_cost", "real_ms", "virtual", "last_write", "read", "since_ms"});
  const Range any = Between(0, kLargestField);
  return {table.Require("name").AsValue().text,
          RealIn(table, "rollback_cost", {0, kLargestField, true}),
          FitIn(table.Require("real_ms")),
          FitIn(table.Require("virtual")),
          RealIn(table, "read", any) - RealIn(table, "last_write", any),
          RealIn(table, "since_ms", any)};
}

// A trace file given in place of a config is treated as a config that names only that trace.
TomlNode RootOf(const StudyRequest& request) {
  const TomlNode trace{"trace", TomlNode::Sort::kValue, {request.path}};
  TomlNode root = Lowercase(request.path).ends_with(".jsonl")
                      ? TomlNode{"", TomlNode::Sort::kTable, {"", request.path}, {trace}}
                      : ReadToml(request.path);
  for (const auto& [path, values] : request.overrides) {
    TomlNode list{path, TomlNode::Sort::kList, values[0]};
    for (const Given& value : values)
      list.children.push_back({path, TomlNode::Sort::kValue, value});
    SetField(root, path, values.size() == 1 ? list.children[0] : list);
  }
  RefuseUnknownKeys(root);
  return root;
}

std::vector<SweepAxis> SweptAxes(const TomlNode& root, const StudyRequest& request) {
  std::vector<SweepAxis> axes;
  if (const TomlNode* sweep = root.Find("sweep")) axes = AxesOf(*sweep);
  for (const SweepAxis& axis : axes) {
    const std::string first(Split(axis.path, '.')[0]);
    CheckedChoice("field to sweep", {first, axis.values[0].given.origin},
                  {"agent", "cycles", "repetitions", "seed", "throttle", "trace"});
    if (axis.is_sampled())
      Refuse(axis.values[0].given,
             "the range of " + Quoted(axis.path) + " needs a step or a count");
  }
  // Flags override the file, its sweep included.
  for (const auto& [path, values] : request.overrides)
    std::erase_if(axes, [&path = path](const SweepAxis& axis) { return axis.path == path; });
  return axes;
}

void AddPoints(const TomlNode& root, const std::vector<SweepAxis>& axes,
               const std::vector<PolicyEntry>& policies, StudyConfig& config) {
  Traces traces;
  for (const SweepAxis& axis : axes) config.swept.push_back(axis.path);
  for (const std::vector<TomlNode>& values : PointsOf(axes)) {
    TomlNode changed = root;
    StudyConfig::Point& point = config.points.emplace_back();
    for (std::size_t i = 0; i < axes.size(); ++i) {
      SetField(changed, axes[i].path, values[i]);
      point.values.push_back(values[i].given.text);
    }
    point.scenario = ScenarioOf(changed, policies, traces);
  }
  for (const auto& [path, script] : traces) config.inputs.push_back(path);
}

}  // namespace

std::span<const RunOption> StudyOptions() { return kStudyOptions; }

StudyConfig ResolveStudy(const StudyRequest& request, const std::vector<PolicyEntry>& policies) {
  const TomlNode root = RootOf(request);
  StudyConfig config;
  config.inputs = {request.path};
  config.title =
      root.Value("title").value_or(Given{std::filesystem::path(request.path).stem()}).text;
  if (const std::optional<Given> out = root.Value("out")) config.out = OutputFolder(*out);
  config.force = CheckedFlag("force", root.Value("force").value_or(Given{"false"}));
  config.json = CheckedFlag("json", root.Value("json").value_or(Given{"false"}));
  if (const TomlNode* curves = root.Find("curve")) {
    for (const TomlNode& curve : curves->AsList()) config.curves.push_back(CurveOf(curve));
  }
  const auto is_for_scripts = [](const TomlNode& node) {
    return node.key == "agent" || node.key == "trace" || node.key == "sweep";
  };
  if (config.curves.empty() || std::ranges::any_of(root.children, is_for_scripts))
    AddPoints(root, SweptAxes(root, request), policies, config);
  return config;
}

}  // namespace pdesmas::detail
