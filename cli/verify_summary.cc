#include "cli/verify_summary.h"

#include "study/files/json.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

constexpr std::array kFaultNames = {"global_variable", "omitted_member", "outside_random",
                                    "wrong_undo"};

Json VerificationJson(const RunConfig& config, const Verification& verification) {
  Json json = {{"model", config.model_name},           {"seed", config.settings.seed},
               {"until", config.settings.until.value}, {"committed", verification.cycles},
               {"digest", verification.digest},        {"verified", verification.failed.empty()},
               {"passed", verification.passed}};
  json["cut_short"] = Json::object();
  for (const auto& [check, time] : verification.cut_short) json["cut_short"][check] = time.value;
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
  return text + (verification.cut_short.empty() ? "It is deterministic and safe to roll back.\n"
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
