#include "throttling/catalogue.h"

#include "core/text.h"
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
      {"none", "Time Warp: never wait", [](Parameters&) { return std::make_unique<Policy>(); }},
      {"window", "Wait while a read is more than a window ahead of GVT",
       [](Parameters& options) { return std::make_unique<Window>(options); }},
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
