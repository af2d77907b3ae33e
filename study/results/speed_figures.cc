#include "study/results/speed_figures.h"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include "core/text.h"
#include "engine/output/advice.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostWorkersInText = 4;
constexpr std::size_t kMostCausesInText = 3;

std::string SharesOf(const TimeSpent& spent) {
  const double total = std::max(spent.total().count(), 1e-9);
  std::vector<std::string> shares;
  const Json parts = TimeSpentJson(spent);
  for (const auto& [part, seconds] : parts.items()) {
    const double percent = 100 * seconds.get<double>() / total;
    if (percent >= 0.5) shares.push_back(fmt::format("{:.0f}% {}", percent, part));
  }
  return fmt::format("{:.3g} s: {}", spent.total().count(), fmt::join(shares, ", "));
}

// Of many workers, it shows the sum and the two extremes.
std::string TimeRows(const Outcome& outcome) {
  const std::vector<Counters>& workers = outcome.workers;
  const auto row = [&](std::vector<Counters>::const_iterator worker) {
    return SummaryRow(fmt::format("worker {}", worker - workers.begin()), SharesOf(worker->spent));
  };
  if (workers.size() > kMostWorkersInText) {
    const auto [least, most] = std::ranges::minmax_element(
        workers, {}, [](const Counters& worker) { return worker.spent.waiting; });
    return SummaryRow("all workers", SharesOf(outcome.total().spent)) + row(least) + row(most);
  }
  std::string text;
  for (auto worker = workers.begin(); worker != workers.end(); ++worker) text += row(worker);
  return text;
}

std::string ScalingRow(const Scaling& scaling) {
  if (scaling.changes == 0) return "";
  std::string text;
  for (const auto& [threads, share] : scaling.by_workers)
    text += fmt::format("{} for {:.3g} s, ", threads, share.wall.count());
  return SummaryRow("threads", fmt::format("{}and {:.3g} s for {}", text, scaling.overhead.count(),
                                           Counted(scaling.changes, "change")));
}

// The advice is about the legs on several workers, so those on one are left out.
std::string AdviceFor(const Outcome& outcome) {
  Figures figures = outcome.figures();
  if (const auto one = outcome.scaling.by_workers.find(1);
      one != outcome.scaling.by_workers.end()) {
    Counters& first = figures.workers[WorkerId{0}];
    first.executed -= one->second.cycles;
    first.spent.useful += std::exchange(first.spent.output, {}) - one->second.wall;
  }
  return AdviceOn(figures);
}

}  // namespace

Json TimeSpentJson(const TimeSpent& spent) {
  return {{"useful", spent.useful.count()},   {"replays", spent.replays.count()},
          {"retries", spent.retries.count()}, {"waiting", spent.waiting.count()},
          {"history", spent.history.count()}, {"traffic", spent.traffic.count()},
          {"output", spent.output.count()}};
}

Json SpeedJson(const Outcome& outcome) {
  Json json = {{"by_threads", Json::array()},
               {"thread_changes", outcome.scaling.changes},
               {"thread_change_seconds", outcome.scaling.overhead.count()},
               {"causes", Json::array()},
               {"advice", AdviceFor(outcome)}};
  for (const auto& [threads, share] : outcome.scaling.by_workers) {
    json["by_threads"].push_back(
        {{"threads", threads}, {"wall_seconds", share.wall.count()}, {"committed", share.cycles}});
  }
  for (const auto& [type, name, contention, deferred] : CausesOf(outcome.figures())) {
    json["causes"].push_back({{"type", type},
                              {"name", name},
                              {"rollbacks", contention.rollbacks},
                              {"waits", contention.waits},
                              {"messages", contention.packets}});
  }
  return json;
}

std::string SpeedRows(const Outcome& outcome) {
  std::string text = ScalingRow(outcome.scaling);
  if (outcome.workers.size() < 2) return text;
  text += TimeRows(outcome);
  std::vector<Cause> causes = CausesOf(outcome.figures());
  causes.resize(std::min(causes.size(), kMostCausesInText));
  for (const Cause& cause : causes) {
    text += SummaryRow("cause", cause.Describe() + ": " +
                                    Counted(cause.contention.rollbacks, "rollback") + ", " +
                                    Counted(cause.contention.waits, "wait"));
  }
  const std::string advice = AdviceFor(outcome);
  return advice.empty() ? text : text + SummaryRow("advice", advice);
}

}  // namespace pdesmas::detail
