#include "cli/verify_summary.h"

#include <spdlog/fmt/fmt.h>

#include <cmath>

#include "study/files/json.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

constexpr std::array kFaultNames = {"global_variable", "omitted_member", "outside_random",
                                    "wrong_undo"};

// An infinite distance becomes null.
Json ReachJson(const Reach& reach) {
  Json json;
  for (const auto& [name, distance] :
       {std::pair("reads", reach.reads), {"writes", reach.writes}, {"pushed", reach.pushed}})
    json[name] = std::isfinite(distance) ? Json(distance) : Json();
  return json;
}

// Rounds up to three digits. What the engine allows for rounding errors is left out first.
std::string FormatDistance(double distance) {
  if (distance < 1e-9) return "0";
  if (std::isinf(distance)) return "HUGE_VAL";
  const double unit = std::pow(10.0, std::floor(std::log10(distance)) - 2);
  return fmt::format("{:.6g}", std::ceil(distance / unit * (1 - 1e-12)) * unit);
}

std::string FormatReach(const Reach& reach) {
  return "{.reads = " + FormatDistance(reach.reads) +
         ", .writes = " + FormatDistance(reach.writes) +
         (reach.pushed > 0 ? ", .pushed = " + FormatDistance(reach.pushed) : "") + "}";
}

std::string ReachRows(const std::vector<KindReach>& reaches) {
  std::string text;
  bool could_promise = false;
  for (const auto& [kind, measured, promised] : reaches) {
    text += "  " + Quoted(kind) + ": ";
    if (std::isinf(measured.reads) || std::isinf(measured.writes)) {
      text += std::isinf(measured.reads)
                  ? "none, as it finds agents by id\n"
                  : "none, as it writes a variable, or a store of another shape\n";
      continue;
    }
    text += FormatReach(measured) +
            (promised ? ", and it promises " + FormatReach(*promised) : "") + "\n";
    could_promise |= !promised;
  }
  if (text.empty()) return text;
  return "The reach of each kind in this run:\n" + text +
         (could_promise ? "If a reach is small beside its space and always holds, SetReach makes "
                          "large runs faster.\n"
                        : "");
}

Json VerificationJson(const RunConfig& config, const Verification& verification) {
  Json json = {{"model", config.model_name},           {"seed", config.settings.seed},
               {"until", config.settings.until.value}, {"committed", verification.cycles},
               {"digest", verification.digest},        {"verified", verification.failed.empty()},
               {"passed", verification.passed}};
  json["cut_short"] = Json::object();
  for (const auto& [check, time] : verification.cut_short) json["cut_short"][check] = time.value;
  json["reach"] = Json::object();
  for (const auto& [kind, measured, promised] : verification.reaches)
    json["reach"][kind] = {{"measured", ReachJson(measured)},
                           {"promised", promised ? ReachJson(*promised) : Json()}};
  if (verification.failed.empty()) return json;
  json.update({{"failed", verification.failed},
               {"cause", kFaultNames[Raw(verification.diagnosis.fault)]},
               {"explanation", verification.diagnosis.text}});
  if (const std::optional<Divergence>& divergence = verification.divergence) {
    json["time"] = divergence->time.value;
    if (divergence->agent) json["agent"] = Raw(*divergence->agent);
  }
  return json;
}

}  // namespace

std::string FormatVerification(const RunConfig& config, const Verification& verification) {
  if (config.json) return FormatJson(VerificationJson(config, verification), 2);
  std::string text = config.model_name + ": " + Counted(verification.cycles, "cycle") +
                     " to time " + FormatNumber(config.settings.until.value) + " from seed " +
                     std::to_string(config.settings.seed) + ", checked against\n";
  for (const std::string& check : verification.passed) {
    const auto cut = verification.cut_short.find(check);
    text += "  ok      " + check +
            (cut == verification.cut_short.end()
                 ? ""
                 : ", but out of time at " + FormatNumber(cut->second.value)) +
            "\n";
  }
  if (!verification.failed.empty()) return text + "  FAILED  " + verification.failed + "\n";
  return text + ReachRows(verification.reaches) +
         (verification.cut_short.empty() ? "It is deterministic and safe to roll back.\n"
                                         : "No check found a fault, but some were too slow "
                                           "to finish. Verify a smaller run too.\n");
}

std::string DescribeFailure(const Verification& verification) {
  const std::optional<Divergence>& divergence = verification.divergence;
  if (!divergence)
    return "all runs agree, but only because all lose the same data: " +
           verification.diagnosis.text;
  const std::string time = "time " + FormatNumber(divergence->time.value);
  const std::string place =
      divergence->agent ? "at agent " + std::to_string(Raw(*divergence->agent)) + ", " + time
                        : "in the sample or final state at " + time;
  return "the runs part " + place +
         (divergence->failure.empty() ? ""
                                      : ", where one fails with " + Quoted(divergence->failure)) +
         "; likely cause: " + verification.diagnosis.text;
}

}  // namespace pdesmas::detail
