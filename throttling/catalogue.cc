#include "throttling/catalogue.h"

#include "core/text.h"
#include "throttling/announced.h"
#include "throttling/auto.h"
#include "throttling/dtrd.h"
#include "throttling/ferscha.h"
#include "throttling/mac.h"
#include "throttling/window.h"

namespace pdesmas::detail {

std::vector<PolicyEntry> BuiltInPolicies() {
  PolicyEntry ours = EntryFor<Auto>(
      "auto", "Hold heavy cycles until the awaited write arrives, and light ones by a window");
  ours.allows_key_order = true;
  return {
      EntryFor<Policy>("none", "Time Warp: never wait"),
      EntryFor<Window>("window", "Wait while a read is more than a window ahead of GVT"),
      EntryFor<Dtrd>(
          "dtrd", "Decision-Theoretic Read Delay: normal fits to each variable's write intervals"),
      EntryFor<Mac>("mac", "Minimum Average Cost: each writer's mean intervals"),
      EntryFor<Ferscha>("ferscha", "Rollback counts in regions of the real-virtual plane"),
      EntryFor<Announced>(
          "announced", "Wait for each earlier cycle that a writer of the variable has scheduled"),
      ours,
  };
}

const PolicyEntry& EntryOf(const std::vector<PolicyEntry>& policies, const Given& choice) {
  return CheckedEntry("throttle", SplitChoice("throttle", choice).first, policies);
}

PolicyFactory ChoosePolicy(const std::vector<PolicyEntry>& policies, const Given& choice) {
  const auto [name, given] = SplitChoice("throttle", choice);
  const auto make = EntryOf(policies, choice).make;

  Parameters trial(given);
  make(trial);
  trial.RefuseUndeclared(name.text + " option");
  return [make, given = given] {
    Parameters options(given);
    return make(options);
  };
}

}  // namespace pdesmas::detail
