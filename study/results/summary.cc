#include "study/results/summary.h"

#include <spdlog/fmt/fmt.h>

#include <cmath>

#include "api/version.h"
#include "core/text.h"
#include "study/files/json.h"
#include "study/results/engine_figures.h"
#include "study/results/speed_figures.h"

namespace pdesmas::detail {
namespace {

constexpr int kFormatVersion = 1;

std::string Optimism(const Outcome& outcome) {
  const Counters total = outcome.total();
  return SummaryRow("efficiency",
                    fmt::format("{:.1f}%: {} replayed in {}, {} retried", 100 * total.efficiency(),
                                Counted(total.replayed, "cycle"),
                                Counted(total.rollbacks, "rollback"), total.retried)) +
         SummaryRow("throttle",
                    fmt::format("{} held, for {:.3g} s in all", Counted(total.held_reads, "read"),
                                total.delay_seconds));
}

std::string Traffic(const Outcome& outcome) {
  const Counters total = outcome.total();
  return SummaryRow("traffic",
                    fmt::format("{} ({}B), {}, {}, {}", Counted(total.messages, "message"),
                                Abbreviated(static_cast<double>(total.bytes_sent)),
                                Counted(total.migrations, "migration"),
                                Counted(outcome.rebalancings, "rebalancing"),
                                Counted(outcome.gvt_rounds, "GVT round")));
}

}  // namespace

std::string Abbreviated(double number) {
  for (const char* prefix : {"", "k", "M"}) {
    if (number < 999.5) return fmt::format("{:.3g} {}", number, prefix);
    number /= 1000;
  }
  return fmt::format("{:.3g} G", number);
}

std::string DescribeWorkers(const Outcome& outcome) {
  const std::string threads = Counted(outcome.threads, "thread");
  return outcome.ranks > 1 ? Counted(outcome.ranks, "rank") + " of " + threads : threads;
}

std::string DescribeLayout(const RunConfig& config, const Outcome& outcome) {
  if (config.settings.engine == Engine::kSequential) return "sequential";
  if (config.settings.engine != Engine::kOptimistic ||
      (config.settings.shares_world && outcome.gvt_rounds == 0))
    return config.engine + ", " + DescribeWorkers(outcome);
  return fmt::format("{}, {}, throttle {}", config.engine, DescribeWorkers(outcome),
                     config.throttle);
}

std::string SummaryRow(std::string_view label, const std::string& value) {
  return fmt::format("  {:<13} {}\n", label, value);
}

std::string WithInterval(double mean, double ci95) {
  if (std::isnan(mean)) return "missing";
  if (!(ci95 > 1e-9 && ci95 < 1e15))
    return fmt::format("{:.10g}", mean) + (std::isnan(ci95) ? "" : fmt::format(" +- {:.2g}", ci95));
  const int decimals = std::max(1 - static_cast<int>(std::floor(std::log10(ci95))), 0);
  return fmt::format("{:.{}f} +- {:.{}f}", mean, decimals, ci95, decimals);
}

std::string CostRows(const RunConfig& config, const Outcome& outcome) {
  const std::uint64_t committed = outcome.total().committed();
  std::string text = SummaryRow("digest", outcome.digest);
  text += SummaryRow(
      "committed",
      fmt::format("{} in {:.3g} s, {}/s", Counted(committed, "cycle"), outcome.wall.count(),
                  Abbreviated(static_cast<double>(committed) / outcome.wall.count())));
  if (outcome.gvt_rounds > 0 && config.settings.engine == Engine::kOptimistic)
    text += Optimism(outcome);
  if (outcome.window_size > 0) {
    text += SummaryRow(
        "windows", fmt::format("{:.3g} of time and {:.1f} cycles on average{}", outcome.window_size,
                               outcome.window_events,
                               outcome.window_events < 2
                                   ? "; with so little lookahead, another engine is faster"
                                   : ""));
  }
  if (outcome.gvt_rounds > 0) text += Traffic(outcome);
  text += SpeedRows(config, outcome);
  text += SavingRows(config, outcome);
  text += SummaryRow("memory",
                     Abbreviated(static_cast<double>(outcome.peak_rss_bytes)) + "B at the peak");
  if (config.trace) text += SummaryRow("trace", *config.trace);
  return config.out ? text + SummaryRow("results", *config.out) : text;
}

Json CountersJson(const Counters& counters) {
  return {{"committed", counters.committed()},
          {"replayed", counters.replayed},
          {"rollbacks", counters.rollbacks},
          {"uncertain_rollbacks", counters.uncertain_rollbacks},
          {"retried", counters.retried},
          {"efficiency", counters.efficiency()},
          {"held_reads", counters.held_reads},
          {"delay_seconds", counters.delay_seconds},
          {"messages", counters.messages},
          {"bytes_sent", counters.bytes_sent},
          {"migrations", counters.migrations},
          {"null_messages", counters.null_messages},
          {"handovers", counters.handovers},
          {"expired_subscriptions", counters.expired_subscriptions},
          {"peak_history", counters.peak_history},
          {"turns", counters.turns},
          {"seconds", TimeSpentJson(counters.spent)}};
}

std::uint64_t SiteUpdates(const RunConfig& config, const Outcome& outcome) {
  return static_cast<std::uint64_t>(config.model->definition().SiteUpdatesUpTo(outcome.end));
}

Json FindingsJson(const RunConfig& config, const Outcome& outcome) {
  Json json = {{"version", kVersion},
               {"format_version", kFormatVersion},
               {"model", config.model_name},
               {"seed", config.settings.seed},
               {"until", config.settings.until.value},
               {"digest", outcome.digest},
               {"stop_reason", NameOf(outcome.stop_reason)},
               {"time", outcome.end.value},
               {"observables", Json::object()}};
  for (std::size_t i = 0; i < outcome.observables.size(); ++i) {
    json["observables"][config.model->definition().observables[i].name] = outcome.observables[i];
  }
  return json;
}

Json SummaryJson(const RunConfig& config, const Outcome& outcome) {
  Json json = FindingsJson(config, outcome);
  json.update({{"engine", config.engine},
               {"threads", outcome.threads},
               {"ranks", outcome.ranks},
               {"throttle", config.throttle},
               {"wall_seconds", outcome.wall.count()},
               {"cpu_seconds", outcome.processor.count()},
               {"peak_rss_bytes", outcome.peak_rss_bytes},
               {"site_updates", SiteUpdates(config, outcome)},
               {"gvt_rounds", outcome.gvt_rounds},
               {"rebalancings", outcome.rebalancings},
               {"prediction", config.prediction},
               {"window_size", outcome.window_size},
               {"window_events", outcome.window_events}});
  const Counters total = outcome.total();
  const auto executed = static_cast<double>(std::max<std::uint64_t>(total.executed, 1));
  json.update(CountersJson(total));
  json.update({{"cycles_per_second", static_cast<double>(total.committed()) / outcome.wall.count()},
               {"rollback_frequency", static_cast<double>(total.rollbacks) / executed},
               {"uncertain_rollback_frequency",
                static_cast<double>(total.uncertain_rollbacks) / executed}});
  json.update(SpeedJson(config, outcome));
  json.update(SavingJson(config, outcome));
  json.update(RoutingJson(config, outcome));
  for (const Counters& worker : outcome.workers) json["workers"].push_back(CountersJson(worker));
  return json;
}

std::string SummaryText(const RunConfig& config, const Outcome& outcome,
                        const SteadyMeans& steady) {
  std::string text = fmt::format(
      "{} {} time {}{} (seed {}; {})\n", config.model_name,
      outcome.stop_reason == StopReason::kInterrupted ? "was interrupted at" : "ran to",
      FormatNumber(outcome.end.value),
      outcome.stop_reason == StopReason::kNoEvents    ? ", with no events left"
      : outcome.stop_reason == StopReason::kPredicate ? ", where its stop condition holds"
                                                      : "",
      config.settings.seed, DescribeLayout(config, outcome));
  for (std::size_t i = 0; i < outcome.observables.size(); ++i) {
    text += SummaryRow(config.model->definition().observables[i].name,
                       std::isnan(outcome.observables[i])
                           ? "missing"
                           : fmt::format("{:.10g}", outcome.observables[i]));
  }
  for (std::size_t i = 0; i < steady.size(); ++i) {
    text += SummaryRow(config.model->definition().observables[i].name + kSteadySuffix,
                       WithInterval(steady[i].mean, steady[i].ci95));
  }
  if (const std::uint64_t updates = SiteUpdates(config, outcome); updates > 0) {
    text += SummaryRow(
        "rules", fmt::format("{}, {}/s", Counted(updates, "site update"),
                             Abbreviated(static_cast<double>(updates) / outcome.wall.count())));
  }
  return text + RoutingRows(config, outcome) + CostRows(config, outcome);
}

}  // namespace pdesmas::detail
