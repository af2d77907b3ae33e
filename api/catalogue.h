#pragma once

#include <memory>
#include <string>
#include <vector>

#include "../throttling/catalogue.h"
#include "model.h"

namespace pdesmas {

namespace detail {

struct ModelEntry {
  std::string name;
  std::string summary;
  std::unique_ptr<Model> (*make)(const std::string& name, GivenValues given);
};

}  // namespace detail

// The models that a program offers, and the throttles.
class Catalogue {
 public:
  template <std::derived_from<Model> Derived>
  Catalogue& AddModel(const std::string& name, const std::string& summary) {
    models_.push_back({name, summary, &Model::Make<Derived>});
    return *this;
  }

  // `Derived` is constructed from a `Parameters&` that holds its options or, if it has no such
  // constructor, with no arguments.
  template <std::derived_from<Policy> Derived>
  Catalogue& AddThrottle(const std::string& name, const std::string& summary) {
    policies_.push_back(detail::EntryFor<Derived>(name, summary));
    return *this;
  }

  // For the command line.
  const std::vector<detail::ModelEntry>& models() const { return models_; }
  const std::vector<detail::PolicyEntry>& policies() const { return policies_; }
  // Throws an InputError for an unknown name.
  const detail::ModelEntry& FindModel(const detail::Given& name) const {
    return detail::CheckedEntry("model", name, models_);
  }

 private:
  std::vector<detail::ModelEntry> models_;
  std::vector<detail::PolicyEntry> policies_ = detail::BuiltInPolicies();
};

}  // namespace pdesmas
