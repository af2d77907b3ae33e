#include "study/results/study_results.h"

#include <spdlog/fmt/fmt.h>

#include "api/version.h"
#include "core/os/folder_lock.h"
#include "core/text.h"
#include "study/files/csv.h"
#include "study/files/json.h"
#include "study/files/result_files.h"
#include "study/report/report.h"
#include "study/results/tracks.h"

namespace pdesmas::detail {
namespace {

constexpr int kStudyFormatVersion = 1;

struct ResultRow {
  const StudyConfig::Point& point;
  const std::string& throttle;
  Estimates estimates;
};

using ResultRows = std::vector<ResultRow>;

std::vector<std::pair<std::string, double>> FiguresOf(const Estimates& estimates) {
  std::vector<std::pair<std::string, double>> figures;
  figures.reserve(4 * kMetrics.size());
  for (std::size_t i = 0; i < kMetrics.size(); ++i)
    figures.emplace_back(kMetrics[i], estimates[i].mean);
  for (std::size_t i = 0; i < kMetrics.size(); ++i) {
    const std::string name(kMetrics[i]);
    figures.insert(figures.end(), {{name + "_min", estimates[i].min},
                                   {name + "_max", estimates[i].max},
                                   {name + "_ci95", estimates[i].ci95}});
  }
  return figures;
}

CostCurve::Point BestOf(const CostCurve& curve) {
  return std::ranges::min(curve.Points(), {}, &CostCurve::Point::total);
}

Json JsonOf(const CostCurve& curve) {
  Json json = {{"name", curve.name}, {"best_delay_ms", BestOf(curve).delay}};
  for (const CostCurve::Point& point : curve.Points()) {
    json["delay_ms"].push_back(point.delay);
    json["straggler_ms"].push_back(point.with_straggler);
    json["no_straggler_ms"].push_back(point.without_straggler);
    json["total_ms"].push_back(point.total());
  }
  return json;
}

Json JsonOf(const StudyConfig& config, const ResultRows& rows) {
  Json json = {{"version", kVersion},      {"format_version", kStudyFormatVersion},
               {"title", config.title},    {"swept", config.swept},
               {"results", Json::array()}, {"curves", Json::array()}};
  for (const ResultRow& row : rows) {
    Json entry = {{"throttle", row.throttle},
                  {"point", Json::object()},
                  {"repetitions", row.point.scenario.repetitions}};
    for (std::size_t i = 0; i < config.swept.size(); ++i)
      entry["point"][config.swept[i]] = NumberOrText(row.point.values[i]);
    for (const auto& [name, figure] : FiguresOf(row.estimates)) entry[name] = figure;
    json["results"].push_back(std::move(entry));
  }
  for (const CostCurve& curve : config.curves) json["curves"].push_back(JsonOf(curve));
  return json;
}

// For the first script of the first point.
Json TimelinesOf(const StudyConfig& config) {
  Json timelines = Json::array();
  if (config.points.empty()) return timelines;
  const Scenario& scenario = config.points[0].scenario;
  for (const NamedPolicy& policy : scenario.contenders) {
    const auto [agents, timeline, score] = PlayFirstScript(scenario, policy);
    Json json = {{"throttle", policy.name},        {"agents", agents},
                 {"replayed", score.replayed},     {"elapsed_seconds", score.elapsed.count()},
                 {"gvt", TrackJson(timeline.gvt)}, {"tracks", Json::array()}};
    for (const Track& track : timeline.agents) json["tracks"].push_back(TrackJson(track));
    timelines.push_back(std::move(json));
  }
  return timelines;
}

std::string ResultsCsv(const StudyConfig& config, const ResultRows& rows) {
  // Results have a column of their own for the throttle, and one for the repetitions.
  const auto cells = [&](const std::vector<std::string>& values) {
    std::string text;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (config.swept[i] != "throttle" && config.swept[i] != "repetitions")
        text += CsvValue(values[i]) + ",";
    }
    return text;
  };
  std::string csv = cells(config.swept) + "throttle,repetitions";
  for (const auto& [name, figure] : FiguresOf({})) csv += "," + name;
  for (const ResultRow& row : rows) {
    csv += "\n" + cells(row.point.values) + CsvText(row.throttle) + "," +
           std::to_string(row.point.scenario.repetitions);
    for (const auto& [name, figure] : FiguresOf(row.estimates)) csv += "," + CsvNumber(figure);
  }
  return csv + "\n";
}

std::string CurvesCsv(const StudyConfig& config) {
  std::string csv = "name,delay_ms,straggler_ms,no_straggler_ms,total_ms\n";
  for (const CostCurve& curve : config.curves) {
    for (const CostCurve::Point& point : curve.Points()) {
      csv += fmt::format("{},{},{},{},{}\n", CsvText(curve.name), point.delay, point.with_straggler,
                         point.without_straggler, point.total());
    }
  }
  return csv;
}

std::string TableOf(const StudyConfig& config, const ResultRows& rows) {
  std::vector<std::vector<std::string>> results = {config.swept};
  results[0].emplace_back("throttle");
  results[0].insert(results[0].end(), kMetrics.begin(), kMetrics.end());
  for (const ResultRow& row : rows) {
    std::vector<std::string>& line = results.emplace_back(row.point.values);
    line.push_back(row.throttle);
    for (const Estimate& estimate : row.estimates) {
      const int decimals = estimate.mean >= 1000                      ? 0
                           : estimate.mean >= 1 || estimate.mean == 0 ? 1
                                                                      : 3;
      line.push_back(
          fmt::format("{:.{}f}", estimate.mean, decimals) +
          (std::isnan(estimate.ci95) ? "" : fmt::format(" +-{:.{}f}", estimate.ci95, decimals)));
    }
  }
  std::vector<std::vector<std::string>> curves = {{"curve", "best_delay_ms", "expected_cost_ms"}};
  for (const CostCurve& curve : config.curves) {
    const CostCurve::Point best = BestOf(curve);
    curves.push_back({curve.name, FormatNumber(best.delay), fmt::format("{:.1f}", best.total())});
  }
  return config.title + "\n" + (rows.empty() ? "" : "\n" + Aligned(results)) +
         (config.curves.empty() ? "" : "\n" + Aligned(curves)) +
         (config.out ? "\nResults: " + *config.out + "\n" : "");
}

}  // namespace

std::string RunStudy(const StudyConfig& config) {
  std::optional<FolderLock> lock;
  if (config.out) lock.emplace(*config.out);
  ResultFiles files(config.out, {"results.csv", "curves.csv", "summary.json", "report.html"},
                    config.force);
  ResultRows rows;
  for (const StudyConfig::Point& point : config.points) {
    const std::vector<Estimates> estimates = Evaluate(point.scenario);
    for (std::size_t i = 0; i < estimates.size(); ++i)
      rows.push_back({point, point.scenario.contenders[i].name, estimates[i]});
  }
  Json json = JsonOf(config, rows);
  if (config.out) {
    json["files"] = files.Names();
    files.Named("results.csv").Write(ResultsCsv(config, rows));
    files.Named("curves.csv").Write(CurvesCsv(config));
    files.Named("summary.json").Write(FormatJson(json, 2));
    Json page = json;
    page["timelines"] = TimelinesOf(config);
    files.Named("report.html").Write(StudyReport(FormatJson(page)));
    files.Publish(config.inputs);
  }
  return config.json ? FormatJson(json, 2) : TableOf(config, rows);
}

}  // namespace pdesmas::detail
