#include "study/batch/findings.h"

#include <spdlog/fmt/fmt.h>

#include "engine/output/committed_output.h"
#include "study/results/speed_figures.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostListedFailures = 20;
constexpr std::size_t kMostPrintedPoints = 100;
// The limit for the time-series plots of all points and observables together.
constexpr std::uint64_t kMostPlottedMeans = 200'000;

std::string FinalMeanOf(const PlottedPoint& point, const PlottedPoint::Observable& observable) {
  const bool partial = observable.runs > 0 && observable.runs < point.runs - point.failed;
  return WithInterval(observable.last.mean, observable.last.ci95) +
         (partial ? " (in " + Counted(observable.runs, "run") + ")" : "");
}

}  // namespace

void Findings::AddRun(std::size_t point, std::uint64_t replication, const Recording& recording,
                      const SteadyMeans& steady) {
  const Outcome& outcome = recording.outcome;
  digest_.Add(point, replication, std::as_bytes(std::span(outcome.digest)));
  counters_.Merge(outcome.total());
  MergeCauses(stores_, outcome.stores);
  gvt_rounds_ += outcome.gvt_rounds;
  site_updates_ += SiteUpdates(config_, outcome);
  routing_.Merge({outcome.routing.messages, outcome.routing.forwards, outcome.routing.forced, {}});
  reproducible_ &= outcome.routing.forwards == 0;
  ++runs_;
  if (recording.failure && ++failed_ <= kMostListedFailures)
    page_.failures.push_back(design_.NameOf(point, replication) + ": " + *recording.failure);
  if (!recording.frames.empty()) AddAnimation(point, recording);
  if (!design_.swept().empty()) return;

  Json summary =
      recording.failure ? Json{{"failure", *recording.failure}} : SummaryJson(config_, outcome);
  if (!recording.failure) AddSteadyState(config_, steady, summary);
  summary["seed"] = ReplicationSeed(config_.settings.seed, replication);
  // These figures are for a whole process, which several runs share.
  for (const char* key : {"cpu_seconds", "peak_rss_bytes"}) summary.erase(key);
  summaries_.push_back(std::move(summary));
}

void Findings::AddAnimation(std::size_t point, const Recording& recording) {
  Animation::Data data;
  Animation animation(config_.model->definition(), data);
  for (const auto& [time, frame] : recording.frames) animation.Add(time, frame);
  page_.shown = design_.NameOf(point, 0);
  page_.animation = animation.Take();
  page_.progress = recording.progress;
  page_.workers = recording.outcome.workers;
  page_.tracks = recording.outcome.tracks;
  page_.speed = SpeedJson(config_, recording.outcome);
}

void Findings::AddPoint(std::size_t point, const PointMeans& means) {
  PlottedPoint& plotted =
      page_.points.emplace_back(PlottedPoint{.runs = means.runs(), .failed = means.failed()});
  for (const Given& value : design_.points()[point].values) plotted.values.push_back(value.text);
  for (std::size_t i = 0; i < means.observables().size(); ++i)
    plotted.observables.push_back({means.observables()[i], means.Last(i), {}, means.RunsAtLast(i)});
  if (config_.replications.precision)
    precise_.push_back(means.Reaches(*config_.replications.precision));
  if (config_.out) Plot(means, plotted);
}

void Findings::Plot(const PointMeans& means, PlottedPoint& plotted) const {
  const std::uint64_t curves =
      design_.points().size() * std::max<std::size_t>(design_.observables().size(), 1);
  const std::uint64_t most = std::min(kMostPlottedMeans / curves, kMostPlottedSamples);
  if (most < 2) return;

  for (std::size_t sample = 0; sample < means.times().size();
       sample += PlottingStep(means.times().size(), most)) {
    plotted.times.push_back(means.times()[sample].value);
    for (std::size_t i = 0; i < means.sampled(); ++i)
      plotted.observables[i].series.push_back(means.At(sample, i));
  }
}

void Findings::Close(const Outcome& costs, bool interrupted) {
  total_ = costs;
  if (interrupted) total_.stop_reason = StopReason::kInterrupted;
  total_.digest = digest_.Hex();
  total_.gvt_rounds = gvt_rounds_;
  total_.workers = {counters_};
  total_.routing = routing_;
  total_.stores = stores_;
  page_.subtitle = Heading();
}

Json Findings::PointJson(std::size_t point) const {
  const PlottedPoint& plotted = page_.points[point];
  Json json = {{"runs", plotted.runs},
               {"failed", plotted.failed},
               {"observables", Json::object()},
               {"observables_ci95", Json::object()},
               {"observables_runs", Json::object()}};
  for (const PlottedPoint::Observable& observable : plotted.observables) {
    json["observables"][observable.name] = observable.last.mean;
    json["observables_ci95"][observable.name] = observable.last.ci95;
    json["observables_runs"][observable.name] = observable.runs;
  }
  if (!precise_.empty()) json["precision_reached"] = static_cast<bool>(precise_[point]);
  for (std::size_t axis = 0; axis < plotted.values.size(); ++axis)
    json["point"][design_.swept()[axis]] = NumberOrText(plotted.values[axis]);
  return json;
}

Json Findings::Summary() const {
  Json json = SummaryJson(config_, total_);
  json["site_updates"] = site_updates_;
  for (const char* key : {"time", "workers", "observables", "by_threads", "thread_changes",
                          "thread_change_seconds", "advice"})
    json.erase(key);
  json["reproducible"] = reproducible_;
  // These differ from point to point, and do not add up.
  for (const char* key : {"routing", "bias", "window_size", "window_events"}) json.erase(key);
  json["schedule"] = ScheduleName();
  if (config_.warm_up) json["warm_up"] = config_.warm_up->value;
  if (design_.swept().empty()) {
    json.update(PointJson(0));
    json["replications"] = summaries_;
    return json;
  }
  json.update({{"runs", runs_},
               {"failed", failed_},
               {"swept", design_.swept()},
               {"swept_text", design_.SweptText()},
               {"swept_real", design_.SweptReal()}});
  for (std::size_t point = 0; point < page_.points.size(); ++point)
    json["points"].push_back(PointJson(point));
  return json;
}

std::string Findings::ScheduleName() const {
  return design_.VariesScheduling() ? "point by point" : kScheduleNames[Raw(staffing_.schedule)];
}

std::string Findings::Heading() const {
  const std::string extent = design_.swept().empty()
                                 ? "to time " + FormatNumber(config_.settings.until.value)
                                 : "at " + Counted(design_.points().size(), "point");
  return fmt::format("{}{} {} from seed {}: {} on {}",
                     total_.stop_reason == StopReason::kInterrupted ? "interrupted after " : "",
                     Counted(runs_, "run"), extent, config_.settings.seed, ScheduleName(),
                     DescribeWorkers(total_));
}

std::string Findings::Table() const {
  std::vector<std::vector<std::string>> rows = {design_.swept()};
  rows[0].emplace_back("runs");
  rows[0].insert(rows[0].end(), design_.observables().begin(), design_.observables().end());
  for (std::size_t point = 0; point < std::min(page_.points.size(), kMostPrintedPoints); ++point) {
    const PlottedPoint& plotted = page_.points[point];
    std::vector<std::string>& row = rows.emplace_back(plotted.values);
    row.push_back(std::to_string(plotted.runs) +
                  (plotted.failed > 0 ? fmt::format(" ({} failed)", plotted.failed) : ""));
    row.resize(rows[0].size());
    for (std::size_t i = 0; i < plotted.observables.size() && plotted.failed < plotted.runs; ++i)
      row[design_.swept().size() + 1 + design_.points()[point].columns[i]] =
          FinalMeanOf(plotted, plotted.observables[i]);
  }
  const std::size_t rest = page_.points.size() + 1 - rows.size();
  return "\n" + Aligned(rows) + (rest > 0 ? "and " + Counted(rest, "more point") + "\n\n" : "\n");
}

std::string Findings::Text() const {
  std::string text = config_.model_name + ", " + Heading() + "\n";
  if (design_.swept().empty()) {
    for (const auto& observable : page_.points[0].observables)
      text += SummaryRow(observable.name, FinalMeanOf(page_.points[0], observable));
  } else {
    text += Table();
  }
  if (const auto& precision = config_.replications.precision) {
    const auto missed = static_cast<std::uint64_t>(std::ranges::count(precise_, false));
    const std::string where = design_.swept().empty() ? "" : " at " + Counted(missed, "point");
    text += SummaryRow(
        "precision",
        precision->text +
            (missed == 0 ? " reached" : " NOT reached" + where + "; raise --max-replications"));
  }
  if (!reproducible_)
    text += SummaryRow("routing", "messages were forwarded, so these runs are NOT reproducible");
  return text + CostRows(config_, total_);
}

std::string Findings::Report() const { return FormatPage(config_, total_, page_); }

std::string Findings::DescribeFailures() const {
  if (failed_ == 0) return "";
  return fmt::format("{} of {} failed; the first was {}", failed_, Counted(runs_, "run"),
                     page_.failures[0]);
}

}  // namespace pdesmas::detail
