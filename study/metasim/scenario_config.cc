#include "study/metasim/scenario_config.h"

#include "core/text.h"
#include "study/files/trace_file.h"

namespace pdesmas::detail {
namespace {

constexpr double kMostScriptedCycles = 1e8;
constexpr double kLeastChanceOfPositive = 1e-9;
constexpr const char* kClairvoyant = "clairvoyant";

std::uint64_t WholeOr(const TomlNode& table, const std::string& key, std::uint64_t fallback,
                      Range range) {
  const std::optional<Given> given = table.Value(key);
  return given ? static_cast<std::uint64_t>(CheckedWhole(key, *given, range)) : fallback;
}

double SdOf(const TomlNode& table, const Distribution& distribution) {
  const TomlNode* sd = table.Find("sd");
  const TomlNode* variation = table.Find("variation");
  if (distribution.shape == Distribution::Shape::kExponential) {
    if (sd != nullptr || variation != nullptr)
      Refuse((sd != nullptr ? sd : variation)->given,
             "an exponential distribution takes a mean alone");
    return 0;
  }
  if (sd != nullptr && variation != nullptr)
    Refuse(variation->given, "give sd or variation, not both");
  const Range range = Between(0, kLargestField);
  return variation != nullptr ? RealIn(table, "variation", range) * std::abs(distribution.mean)
                              : RealIn(table, "sd", range);
}

void AddParts(const TomlNode& table, double weight, std::vector<Distribution>& parts) {
  const std::vector<std::string> shapes = {"normal", "uniform", "triangular", "exponential",
                                           "mixture"};
  table.RefuseKeysBut({"distribution", "mean", "sd", "variation", "weight", "of"});
  const std::size_t shape =
      CheckedChoice("distribution", table.Require("distribution").AsValue(), shapes);
  if (shapes[shape] != "mixture") {
    if (const TomlNode* of = table.Find("of")) Refuse(of->given, "only a mixture takes 'of'");
    Distribution part{static_cast<Distribution::Shape>(shape),
                      RealIn(table, "mean", Between(-kLargestField, kLargestField)), 0, weight};
    part.sd = SdOf(table, part);
    if (part.ChanceOfPositive() < kLeastChanceOfPositive) {
      Refuse(table.Require("mean").given,
             "this " + shapes[shape] +
                 " distribution never draws a positive value; raise its mean, " +
                 FormatNumber(part.mean));
    }
    parts.push_back(part);
    return;
  }
  table.RefuseKeysBut({"distribution", "weight", "of"});
  const std::vector<TomlNode> items = table.Require("of").AsList();
  if (items.empty()) Refuse(table.given, "a mixture needs at least one distribution in 'of'");
  const auto share = [](const TomlNode& item) {
    return item.Find("weight") != nullptr ? RealIn(item, "weight", {0, kLargestField, true}) : 1;
  };
  double total = 0;
  for (const TomlNode& item : items) total += share(item);
  for (const TomlNode& item : items) AddParts(item, weight * share(item) / total, parts);
}

Intervals IntervalsOf(const TomlNode& table) {
  if (const TomlNode* weight = table.Find("weight"))
    Refuse(weight->given, "only the parts of a mixture take a weight");
  std::vector<Distribution> parts;
  AddParts(table, 1, parts);
  return Intervals(parts);
}

std::vector<VariableId> VariablesOf(const TomlNode* list,
                                    std::map<std::string, VariableId>& known) {
  std::vector<VariableId> ids;
  for (const TomlNode& name : list != nullptr ? list->AsList() : std::vector<TomlNode>()) {
    ids.push_back(known.try_emplace(name.AsValue().text, VariableId{known.size()}).first->second);
  }
  std::ranges::sort(ids);
  ids.erase(std::ranges::unique(ids).begin(), ids.end());
  return ids;
}

void AddAgents(const TomlNode& root, Scenario& scenario) {
  scenario.cycles = WholeOr(root, "cycles", 100, Between(1, kMostScriptedCycles));
  std::map<std::string, VariableId> variables;
  for (const TomlNode& agent : root.Require("agent").AsList()) {
    agent.RefuseKeysBut({"count", "reads", "writes", "real_ms", "virtual"});
    // In nested braces, GCC 12 would destroy these twice if a later initialiser threw.
    const Accesses accesses{VariablesOf(agent.Find("reads"), variables),
                            VariablesOf(agent.Find("writes"), variables)};
    const AgentPlan plan{accesses, IntervalsOf(agent.Require("real_ms")),
                         IntervalsOf(agent.Require("virtual"))};
    scenario.agents.insert(scenario.agents.end(), WholeOr(agent, "count", 1, Between(1, 1e5)),
                           plan);
    if (static_cast<double>(scenario.agents.size() * scenario.cycles) > kMostScriptedCycles)
      Refuse(agent.given, "the agents have over 10^8 cycles in all; lower cycles or count");
  }
  if (scenario.agents.empty())
    Refuse(root.Require("agent").given, "there must be at least one agent");
  scenario.variables = variables.size();
}

std::vector<NamedPolicy> ContendersOf(const TomlNode& root, std::vector<PolicyEntry> policies) {
  policies.push_back(EntryFor<Policy>(kClairvoyant, ""));
  std::vector<Given> choices;
  if (const TomlNode* list = root.Find("throttle")) {
    for (const TomlNode& choice : list->AsList()) choices.push_back(choice.AsValue());
    if (choices.empty()) Refuse(list->given, "name at least one throttle");
  } else {
    for (const PolicyEntry& policy : policies) choices.push_back({policy.name});
  }
  std::vector<NamedPolicy> contenders;
  for (const Given& choice : choices) {
    const PolicyFactory make = ChoosePolicy(policies, choice);
    contenders.push_back({choice.text, choice.text == kClairvoyant ? nullptr : make});
  }
  return contenders;
}

}  // namespace

Scenario ScenarioOf(const TomlNode& root, const std::vector<PolicyEntry>& policies,
                    Traces& traces) {
  Scenario scenario;
  scenario.contenders = ContendersOf(root, policies);
  scenario.seed = WholeOr(root, "seed", 1, AtLeast(0));
  const std::optional<Given> trace = root.Value("trace");
  if (!trace) {
    scenario.repetitions = WholeOr(root, "repetitions", 100, Between(1, 1e7));
    AddAgents(root, scenario);
    return scenario;
  }
  for (const char* key : {"agent", "cycles", "repetitions"}) {
    if (const TomlNode* node = root.Find(key))
      Refuse(node->given, "a trace is replayed once and as it is; leave out " + Quoted(key));
  }
  const std::string path = std::filesystem::path(trace->folder) / trace->text;
  if (!traces.contains(path)) traces[path] = std::make_shared<Script>(ReadTrace(path));
  scenario.trace = traces[path];
  return scenario;
}

}  // namespace pdesmas::detail
