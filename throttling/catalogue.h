#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "../core/input/parameters.h"
#include "policy.h"

namespace pdesmas::detail {

// Each worker gets a policy object of its own.
using PolicyFactory = std::function<std::unique_ptr<Policy>()>;

struct PolicyEntry {
  std::string name;
  std::string summary;
  std::function<std::unique_ptr<Policy>(Parameters& options)> make;
  // Whether the engine may also run a phase in key order, where speculation on it fails.
  bool allows_key_order = false;
};

template <std::derived_from<Policy> Derived>
PolicyEntry EntryFor(const std::string& name, const std::string& summary) {
  return {name, summary, []([[maybe_unused]] Parameters& options) {
            if constexpr (std::constructible_from<Derived, Parameters&>) {
              return std::make_unique<Derived>(options);
            } else {
              return std::make_unique<Derived>();
            }
          }};
}

std::vector<PolicyEntry> BuiltInPolicies();

const PolicyEntry& EntryOf(const std::vector<PolicyEntry>& policies, const Given& choice);

// Reads NAME[:key=value,...], and throws an InputError for anything unknown or out of range.
PolicyFactory ChoosePolicy(const std::vector<PolicyEntry>& policies, const Given& choice);

}  // namespace pdesmas::detail
