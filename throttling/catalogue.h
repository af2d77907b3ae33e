#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/parameters.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// Each worker gets a policy object of its own.
using PolicyFactory = std::function<std::unique_ptr<Policy>()>;

struct PolicyEntry {
  std::string name;
  std::string summary;
  std::function<std::unique_ptr<Policy>(Parameters& options)> make;
};

std::vector<PolicyEntry> BuiltInPolicies();

// Reads NAME[:key=value,...], and throws an InputError for anything unknown or out of range.
PolicyFactory ChoosePolicy(const std::vector<PolicyEntry>& policies, const Given& choice);

}  // namespace pdesmas::detail
