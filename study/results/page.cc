#include "study/results/page.h"

#include "api/version.h"
#include "study/report/report.h"
#include "study/results/summary.h"
#include "study/results/tracks.h"

namespace pdesmas::detail {
namespace {

Json JsonOf(const PlottedPoint& point) {
  Json json = {{"values", Json::array()},
               {"runs", point.runs},
               {"failed", point.failed},
               {"times", point.times},
               {"observables", Json::array()}};
  for (const std::string& value : point.values) json["values"].push_back(NumberOrText(value));
  for (const auto& [name, last, series, runs] : point.observables) {
    Json observable = {{"name", name}, {"last", last.mean},      {"last_ci95", last.ci95},
                       {"runs", runs}, {"means", Json::array()}, {"ci95", Json::array()}};
    for (const Estimate& estimate : series) {
      observable["means"].push_back(estimate.mean);
      observable["ci95"].push_back(estimate.ci95);
    }
    json["observables"].push_back(std::move(observable));
  }
  return json;
}

}  // namespace

std::string FormatPage(const RunConfig& config, const Outcome& outcome, const Page& page) {
  Json json = {{"title", config.model_name},
               {"subtitle", page.subtitle},
               {"version", kVersion},
               {"digest", outcome.digest},
               {"committed", outcome.total().committed()},
               {"wall_seconds", outcome.wall.count()},
               {"swept", page.swept},
               {"table_columns", page.table_columns},
               {"warm_up", config.warm_up ? Json(config.warm_up->value) : Json()},
               {"failures", page.failures},
               {"shown", page.shown},
               {"animation", page.animation},
               {"speed", page.speed}};
  for (const char* list : {"parameters", "plots", "points", "progress", "workers", "tracks"})
    json[list] = Json::array();
  for (const auto& [name, value] : page.parameters)
    json["parameters"].push_back(Json::array({name, FormatValue(value)}));
  for (const PlotSpec& plot : config.model->definition().plots) {
    json["plots"].push_back(
        {{"title", plot.title}, {"observables", plot.observables}, {"edges", plot.edges}});
  }
  for (const PlottedPoint& point : page.points) json["points"].push_back(JsonOf(point));
  for (const auto& [elapsed, gvt] : page.progress.points())
    json["progress"].push_back({{"x", elapsed.count()}, {"y", gvt.value}});
  for (const Counters& worker : page.workers) json["workers"].push_back(CountersJson(worker));
  for (const auto& [worker, track] : page.tracks) json["tracks"].push_back(TrackJson(track));
  return RunReport(FormatJson(json));
}

}  // namespace pdesmas::detail
