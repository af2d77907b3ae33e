#include "throttling/catalogue.h"

#include "core/text.h"
#include "throttling/auto.h"
#include "throttling/dtrd.h"
#include "throttling/ferscha.h"
#include "throttling/mac.h"
#include "throttling/window.h"

namespace pdesmas::detail {
namespace {

GivenValues ParseOptions(std::string_view text, const Given& choice) {
  GivenValues options;
  for (const std::string_view option : Split(text, ',')) {
    const std::size_t equals = option.find('=');
    if (equals == std::string_view::npos) {
      Refuse(choice, "write the throttle's option " + Quoted(option) + " as key=value");
    }
    const std::string key(Trim(option.substr(0, equals)));
    const Given value{std::string(Trim(option.substr(equals + 1))), choice.origin};
    if (!options.emplace(key, value).second) {
      Refuse(choice, "the throttle's option " + Quoted(key) + " is given twice");
    }
  }
  return options;
}

}  // namespace

std::vector<PolicyEntry> BuiltInPolicies() {
  return {
      EntryFor<Policy>("none", "Time Warp: never wait"),
      EntryFor<Window>("window", "Wait while a read is more than a window ahead of GVT"),
      EntryFor<Dtrd>(
          "dtrd", "Decision-Theoretic Read Delay: normal fits to each variable's write intervals"),
      EntryFor<Mac>("mac", "Minimum Average Cost: each writer's mean intervals"),
      EntryFor<Ferscha>("ferscha", "Rollback counts in regions of the real-virtual plane"),
      EntryFor<Auto>(
          "auto", "Hold heavy cycles until the awaited write arrives, and light ones by a window"),
  };
}

PolicyFactory ChoosePolicy(const std::vector<PolicyEntry>& policies, const Given& choice) {
  const std::size_t colon = choice.text.find(':');
  const Given name{choice.text.substr(0, colon), choice.origin};
  const auto make = CheckedEntry("throttle", name, policies).make;

  GivenValues given;
  if (colon != std::string::npos) given = ParseOptions(choice.text.substr(colon + 1), choice);
  Parameters trial(given);
  make(trial);
  trial.RefuseUndeclared(name.text + " option");
  return [make, given] {
    Parameters options(given);
    return make(options);
  };
}

}  // namespace pdesmas::detail
