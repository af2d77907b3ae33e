#include "study/files/trace_file.h"

#include <cmath>
#include <map>
#include <set>

#include "core/errors.h"
#include "core/input/text_file.h"
#include "core/text.h"
#include "study/files/json.h"
#include "throttling/announcements.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kTraceFormat = "pdesmas-trace";
constexpr int kTraceVersion = 1;
constexpr std::uint64_t kLargestTrace = std::uint64_t{4} << 30;
constexpr int kDeepestLine = 8;

class TraceReader {
 public:
  explicit TraceReader(const std::string& path)
      : path_(path), file_(OpenInput(path, kLargestTrace)) {}

  Script Read() {
    const Json header = NextLine();
    if (header.value("format", Json()) != kTraceFormat) Fail("this is not a pdesmas trace");
    if (Number(header, "format_version") != kTraceVersion)
      Fail("this program reads traces of format_version 1 only");
    if (header.contains("deferred")) {
      for (const Json& name : Names(header, "deferred")) deferred_.insert(name);
    }
    Json line = NextLine();
    for (; !line.contains("cycles"); line = NextLine()) AddCycle(line);
    if (Number(line, "cycles") != static_cast<double>(script_.accesses.size())) {
      Fail("the trace should hold " + line["cycles"].dump() + " cycles, and holds " +
           std::to_string(script_.accesses.size()));
    }
    if (std::string rest; NextText(rest)) Fail("the trace goes on after its last line");
    return std::move(script_);
  }

 private:
  [[noreturn]] void Fail(const std::string& problem) const {
    throw InputError(path_ + ":" + std::to_string(lines_.number()) + ": " + problem);
  }

  bool NextText(std::string& text) {
    try {
      while (lines_.Next(text)) {
        if (!Trim(text).empty()) return true;
      }
    } catch (const InputError& error) {
      Fail(error.what());
    }
    return false;
  }

  Json NextLine() {
    std::string text;
    if (!NextText(text)) Fail("the trace is cut off here: its last line must count the cycles");
    const auto shallow = [this](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
      if (depth > kDeepestLine) Fail("this line is nested too deeply for a trace");
      return true;
    };
    Json line = Json::parse(text, shallow, false);
    if (line.is_object()) return line;
    Fail(lines_.cut_off() ? "the trace is cut off in this line" : "this line is not a JSON object");
  }

  double Number(const Json& line, const char* key) const {
    const auto found = line.find(key);
    if (found == line.end() || !found->is_number() || !(*found >= 0 && *found <= 1e300))
      Fail(Quoted(key) + " must be a number of at least 0");
    return *found;
  }

  Phase PhaseOf(const Json& line) const {
    const Json phase = line.value("phase", Json(0U));
    if (!phase.is_number_unsigned() || phase > 0xffff)
      Fail("'phase' must be a whole number from 0 to 65535");
    return Phase{phase.get<std::uint16_t>()};
  }

  const Json& Names(const Json& line, const char* key) const {
    const auto found = line.find(key);
    if (found == line.end() || !found->is_array() || !std::ranges::all_of(*found, &Json::is_string))
      Fail(Quoted(key) + " must be a list of names");
    return *found;
  }

  Script::Variable SortOf(const std::string& name) const {
    using enum Script::Variable;
    const std::size_t slash = name.rfind('/');
    if (slash == std::string::npos && name.starts_with('@')) return kMailbox;
    return deferred_.contains(name.substr(0, slash)) ? kDeferred : kImmediate;
  }

  std::vector<VariableId> Variables(const Json& line, const char* key) {
    std::vector<VariableId> ids;
    for (const Json& name : Names(line, key)) {
      const auto [known, is_new] = variables_.try_emplace(name, VariableId{variables_.size()});
      if (is_new) script_.variables.push_back(SortOf(known->first));
      ids.push_back(known->second);
    }
    return ids;
  }

  void AddCycle(const Json& line) {
    const Json id = line.value("agent", Json());
    if (!id.is_number_unsigned()) Fail("'agent' must be a whole number of at least 0");
    const std::size_t agent = agents_.try_emplace(id, agents_.size()).first->second;
    script_.agents.resize(agents_.size());
    std::vector<ScriptedCycle>& cycles = script_.agents[agent];
    const std::size_t number = script_.accesses.size();
    // Adding 0 turns -0 into 0, as keys need.
    const ScriptedCycle cycle{Time(Number(line, "time") + 0.0),
                              Milliseconds(Number(line, "real_ms")), number};
    script_.accesses.push_back(
        {Variables(line, "reads"), Variables(line, "writes"), PhaseOf(line), number});
    if (!cycles.empty() &&
        Precedes(script_.KeyOf(agent, cycle), script_.KeyOf(agent, cycles.back())))
      Fail("this agent's cycles are not in order of time");
    cycles.push_back(cycle);
  }

  const std::string& path_;
  std::ifstream file_;
  TextLines lines_{file_};
  Script script_;
  std::map<std::uint64_t, std::size_t> agents_;
  std::map<std::string, VariableId> variables_;
  // The names of the stores whose writes are deferred.
  std::set<std::string> deferred_;
};

double InMilliseconds(double seconds) { return std::round(seconds * 1e9) / 1e6; }

}  // namespace

void TraceWriter::WriteHeader(const std::string& model) {
  Json header = {{"format", kTraceFormat}, {"format_version", kTraceVersion}, {"model", model}};
  for (const StoreSpec& store : definition_.stores) {
    if (store.deferred) header["deferred"].push_back(store.name);
  }
  file_.Write(FormatJson(header));
}

std::vector<std::string> TraceWriter::NamesOf(
    const std::vector<TracedCycle::Variable>& variables) const {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const auto& [store, part] : variables) {
    names.push_back((store == TracedCycle::kMailbox ? "@" : definition_.stores[store].name + "/") +
                    std::to_string(part));
  }
  return names;
}

void TraceWriter::Add(Time time, AgentId agent, const TracedCycle& cycle) {
  ++cycles_;
  Json line = {{"agent", Raw(agent)}, {"time", time.value}};
  if (cycle.phase != Phase{0}) line["phase"] = Raw(cycle.phase);
  line.update({{"start_ms", InMilliseconds(cycle.start_seconds)},
               {"real_ms", InMilliseconds(cycle.seconds)},
               {"reads", NamesOf(cycle.reads)},
               {"writes", NamesOf(cycle.writes)}});
  file_.Write(FormatJson(line));
}

void TraceWriter::Close() { file_.Write(FormatJson({{"cycles", cycles_}})); }

Script ReadTrace(const std::string& path) { return TraceReader(path).Read(); }

}  // namespace pdesmas::detail
