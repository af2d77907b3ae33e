#include "study/results/engine_figures.h"

#include <spdlog/fmt/fmt.h>

#include "alp/state_saving/interval_tuner.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

Json KindSavingJson(const StateSaving& saving, const KindSpec& kind, const SavingFigures& figures) {
  Json json = {{"mode", StateSaving::kNames[Raw(saving.ModeOf(kind))]}};
  if (const char* reason = saving.WhyNot(kind)) json["fallback"] = reason;
  if (figures.snapshots == 0) return json;
  const auto cycles = static_cast<double>(figures.cycles);
  const double run = cycles / static_cast<double>(std::max<std::uint64_t>(figures.restores, 1));
  json.update({{"interval", cycles / static_cast<double>(figures.snapshots)},
               {"best_interval", BestInterval(figures.snapshot_time, figures.cycle_time, run)},
               {"snapshot_us", 1e6 * figures.snapshot_time.count() / cycles},
               {"cycle_us", 1e6 * figures.cycle_time.count() / cycles},
               {"restores", figures.restores},
               {"coasted", figures.coasted}});
  return json;
}

bool IsReproducible(const RunConfig& config, const Outcome& outcome) {
  return config.model->definition().routing.routing == Routing::kUniform || outcome.gvt_rounds == 0;
}

}  // namespace

Json SavingJson(const RunConfig& config, const Outcome& outcome) {
  Json json = {{"state_saving", config.state_saving}, {"saving_by_kind", Json::object()}};
  const std::vector<KindSpec>& kinds = config.model->definition().kinds;
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    json["saving_by_kind"][kinds[i].name] =
        KindSavingJson(config.settings.state_saving, kinds[i],
                       i < outcome.saving.size() ? outcome.saving[i] : SavingFigures());
  }
  return json;
}

Json RoutingJson(const RunConfig& config, const Outcome& outcome) {
  return {{"routing", kRoutingNames[Raw(config.model->definition().routing.routing)]},
          {"reproducible", IsReproducible(config, outcome)},
          {"uncertain_messages", outcome.routing.messages},
          {"forwards", outcome.routing.forwards},
          {"forced_acceptances", outcome.routing.forced},
          {"bias", outcome.routing.Bias()}};
}

std::string SavingRows(const RunConfig& config, const Outcome& outcome) {
  std::string text;
  const Json kinds = SavingJson(config, outcome)["saving_by_kind"];
  for (const auto& [name, kind] : kinds.items()) {
    if (kind.contains("fallback")) {
      text += SummaryRow("state saving",
                         name + " falls back to copying: " + kind["fallback"].get<std::string>());
    } else if (kind.value("interval", 1.0) > 1) {
      text += SummaryRow("state saving",
                         fmt::format("{}: a snapshot every {:.1f} cycles, {} coasted", name,
                                     kind["interval"].get<double>(), kind["coasted"].dump()));
    }
  }
  return text;
}

std::string RoutingRows(const RunConfig& config, const Outcome& outcome) {
  if (outcome.routing.messages == 0 || outcome.gvt_rounds == 0) return "";
  const RoutingFigures& routing = outcome.routing;
  return SummaryRow(
      "routing", fmt::format("{}{}: {} caused {}; {}, {} forced, bias {:.2g}",
                             kRoutingNames[Raw(config.model->definition().routing.routing)],
                             IsReproducible(config, outcome) ? "" : " (NOT reproducible)",
                             Counted(routing.messages, "uncertain message"),
                             Counted(outcome.total().uncertain_rollbacks, "rollback"),
                             Counted(routing.forwards, "forward"), routing.forced, routing.Bias()));
}

}  // namespace pdesmas::detail
