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

double ShareOfCycles(std::uint64_t cycles, const Outcome& outcome) {
  return static_cast<double>(cycles) /
         static_cast<double>(std::max<std::uint64_t>(outcome.total().committed(), 1));
}

Json SharedCyclesJson(const SharedCycles& cycles) {
  return {{"by_place", cycles.by_place},
          {"by_tiles", cycles.by_tiles},
          {"in_batches", cycles.in_batches}};
}

std::string TeamRows(const Outcome& outcome) {
  if (outcome.scaling.by_workers.size() < 2) return "";
  std::vector<std::string> times;
  times.reserve(outcome.scaling.by_workers.size());
  for (const auto& [threads, share] : outcome.scaling.by_workers)
    times.push_back(fmt::format("{} for {:.3g} s", threads, share.wall.count()));
  std::string ways;
  const Json by_way = SharedCyclesJson(outcome.teamwork.cycles);
  for (const auto& [key, cycles] : by_way.items()) {
    std::string way = key;
    std::ranges::replace(way, '_', ' ');
    if (cycles > 0) ways += fmt::format("{:.1f}% {}, ", 100 * ShareOfCycles(cycles, outcome), way);
  }
  const std::string rerun =
      fmt::format("and {:.1f}% ran again", 100 * ShareOfCycles(outcome.total().replayed, outcome));
  return SummaryRow("threads", fmt::format("{}; a serial share of {:.1f}%", fmt::join(times, ", "),
                                           100 * outcome.teamwork.serial_share)) +
         (ways.empty() ? "" : SummaryRow("shared cycles", ways + rerun));
}

const char* WayOf(const RunConfig& config, const Outcome& outcome) {
  if (outcome.gvt_rounds == 0)
    return outcome.scaling.by_workers.size() > 1 ? "shared" : "sequential";
  return config.settings.engine == Engine::kOptimistic ? "time-warp" : "conservative";
}

std::string AdviceFor(const RunConfig& config, const Outcome& outcome) {
  return outcome.workers.size() < 2 ? outcome.teamwork.advice
                                    : AdviceOn(config.model->definition(), outcome.figures());
}

}  // namespace

Json TimeSpentJson(const TimeSpent& spent) {
  return {{"useful", spent.useful.count()},   {"replays", spent.replays.count()},
          {"retries", spent.retries.count()}, {"waiting", spent.waiting.count()},
          {"history", spent.history.count()}, {"traffic", spent.traffic.count()},
          {"output", spent.output.count()}};
}

Json SpeedJson(const RunConfig& config, const Outcome& outcome) {
  Json json = {{"way", WayOf(config, outcome)},
               {"shared_cycles", SharedCyclesJson(outcome.teamwork.cycles)},
               {"serial_share", outcome.gvt_rounds == 0 ? outcome.teamwork.serial_share : NAN},
               {"rerun_share", ShareOfCycles(outcome.total().replayed, outcome)},
               {"by_threads", Json::array()},
               {"thread_changes", outcome.scaling.changes},
               {"thread_change_seconds", outcome.scaling.overhead.count()},
               {"causes", Json::array()},
               {"advice", AdviceFor(config, outcome)}};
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

std::string SpeedRows(const RunConfig& config, const Outcome& outcome) {
  std::string text = outcome.workers.size() < 2 ? TeamRows(outcome) : TimeRows(outcome);
  if (text.empty()) return text;
  std::vector<Cause> causes = CausesOf(outcome.figures());
  causes.resize(std::min(causes.size(), kMostCausesInText));
  for (const Cause& cause : causes) {
    text += SummaryRow("cause", cause.Describe() + ": " +
                                    Counted(cause.contention.rollbacks, "rollback") + ", " +
                                    Counted(cause.contention.waits, "wait"));
  }
  const std::string advice = AdviceFor(config, outcome);
  return advice.empty() ? text : text + SummaryRow("advice", advice);
}

}  // namespace pdesmas::detail
