#include "study/files/earlier_results.h"

#include <algorithm>
#include <fstream>

#include "study/files/json.h"

namespace pdesmas::detail {
namespace {

// The top level of the summary, and its list of files. It is empty unless the summary is ours.
Json OutlineOfSummary(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / "summary.json";
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
    return Json::object();
  const auto shallow = [](int depth, Json::parse_event_t event, const Json& /*parsed*/) {
    return depth < 2 || event == Json::parse_event_t::value;
  };
  Json summary = Json::parse(std::ifstream(path), shallow, false);
  return summary.contains("format_version") && summary.contains("version") ? summary
                                                                           : Json::object();
}

std::string FirstLineOf(const std::filesystem::path& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return "";
  std::string start(std::size_t{1} << 20, 0);
  std::ifstream(path).read(start.data(), std::ssize(start));
  return start.substr(0, start.find('\n'));
}

// The summary could have been edited, so a name must be of the sort that we write.
bool StaysWithinFolder(const std::filesystem::path& name) {
  const auto parts = std::distance(name.begin(), name.end());
  return name.is_relative() && name.has_filename() && std::ranges::count(name, "..") == 0 &&
         (parts == 1 || *name.begin() == "fields" || *name.begin() == "links");
}

std::vector<std::filesystem::path> UnlistedResultsIn(const std::filesystem::path& folder,
                                                     const Json& summary) {
  const auto line = [&](const char* name) { return FirstLineOf(folder / name); };
  const bool ran_model = summary.contains("model");
  const std::string results = line("results.csv");
  const std::string trajectories = line("trajectories.csv");
  const std::pair<const char*, bool> candidates[] = {
      {"series.csv", ran_model},
      {"config.toml", ran_model},
      {"agents.csv", ran_model && !summary.contains("swept")},
      {"trajectories.csv", ran_model && (trajectories.starts_with("time,id") ||
                                         trajectories.starts_with("replication,time,id"))},
      {"trace.jsonl", ran_model && line("trace.jsonl").starts_with(R"({"format":"pdesmas)")},
      {"results.csv", results.ends_with(",stop_reason,digest,failure") ||
                          results.find("throttle,repetitions,") != std::string::npos},
      {"means.csv", line("means.csv").ends_with("time,observable,runs,mean,ci95")},
      {"curves.csv", line("curves.csv").starts_with("name,delay_ms,straggler_ms,")}};
  std::vector<std::filesystem::path> names;
  for (const auto& [name, is_ours] : candidates) {
    if (is_ours) names.emplace_back(name);
  }
  return names;
}

}  // namespace

std::vector<std::filesystem::path> EarlierResultsIn(const std::filesystem::path& folder) {
  const Json summary = OutlineOfSummary(folder);
  std::vector<std::filesystem::path> names;
  if (!summary.contains("files")) names = UnlistedResultsIn(folder, summary);
  for (const Json& name : summary.value("files", Json::array())) {
    if (name.is_string() && StaysWithinFolder(name.get<std::string>()))
      names.emplace_back(name.get<std::string>());
  }
  std::erase_if(names, [&](const std::filesystem::path& name) {
    std::error_code ignored;
    return !std::filesystem::is_regular_file(folder / name, ignored);
  });
  return names;
}

bool HoldsWholeResults(const std::filesystem::path& folder) {
  const Json summary = OutlineOfSummary(folder);
  return !summary.empty() && !summary.contains("failure");
}

}  // namespace pdesmas::detail
