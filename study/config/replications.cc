#include "study/config/replications.h"

#include <cmath>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// A few runs can agree by chance, and would end the study too soon.
constexpr std::uint64_t kLeastForPrecision = 10;
constexpr std::uint64_t kMostForPrecision = 1000;

Precision ParsePrecision(const Given& given, const Definition& definition, bool has_warm_up) {
  Precision precision{given.text, std::nullopt};
  if (definition.observables.empty())
    Refuse(given, "the model has no observable to be precise about");
  const std::size_t equals = given.text.rfind('=');
  if (equals != std::string::npos) {
    const std::string name(Trim(given.text.substr(0, equals)));
    std::vector<std::string> known;
    for (const ObservableSpec& observable : definition.observables) {
      known.push_back(observable.name);
      if (has_warm_up) known.push_back(observable.name + kSteadySuffix);
    }
    precision.observable = known[CheckedChoice("observable", {name, given.origin}, known)];
  }
  std::string width(Trim(given.text.substr(equals + 1)));
  precision.relative = width.ends_with('%');
  if (precision.relative) width.pop_back();
  precision.half_width = CheckedReal("the width in precision", {width, given.origin}, Above(0));
  return precision;
}

std::optional<Schedule> ResolveSchedule(const Request& request) {
  std::vector<std::string> names(kScheduleNames.begin(), kScheduleNames.end());
  names.emplace_back("auto");
  const Given* given = request.Find("schedule");
  const std::size_t choice =
      CheckedChoice("schedule", given != nullptr ? *given : Given{"auto"}, names);
  const Given* engine = request.Find("engine");
  if (engine != nullptr && engine->text == "sequential") {
    if (choice == Raw(Schedule::kSerial) || choice == Raw(Schedule::kConcurrent))
      Refuse(*given,
             "the schedule " + names[choice] + " needs parallel runs; use --engine optimistic");
    return Schedule::kMrip;
  }
  return choice < kScheduleNames.size() ? std::optional(static_cast<Schedule>(choice))
                                        : std::nullopt;
}

}  // namespace

double Precision::Excess(const Estimate& estimate) const {
  if (estimate.ci95 == 0) return 0;
  return estimate.ci95 / (relative ? half_width / 100 * std::abs(estimate.mean) : half_width);
}

Replications ResolveReplications(const Request& request, const Definition& definition) {
  Replications replications;
  const auto least = request.Count("replications", Between(1, Replications::kMost));
  replications.least = replications.most = least.value_or(1);
  const auto most =
      request.Count("max_replications",
                    Between(static_cast<double>(std::max<std::uint64_t>(replications.least, 2)),
                            Replications::kMost));
  if (const Given* precision = request.Find("precision")) {
    replications.precision =
        ParsePrecision(*precision, definition, request.Find("warm_up") != nullptr);
    replications.most = most.value_or(std::max(kMostForPrecision, replications.least));
    replications.least =
        std::clamp<std::uint64_t>(least.value_or(kLeastForPrecision), 2, replications.most);
  } else if (most) {
    Refuse(*request.Find("max_replications"),
           "max_replications limits --precision; without that, use --replications");
  }
  replications.schedule = ResolveSchedule(request);
  if (const auto at_once = request.Count("at_once", Between(1, 1024)))
    replications.at_once = static_cast<std::uint32_t>(*at_once);
  return replications;
}

}  // namespace pdesmas::detail
