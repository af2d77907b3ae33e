// Finds structs with a member that PDESMAS_FIELDS does not list. C++ cannot name members, but it
// can tell whether an aggregate takes one more initialiser than there are listed members.
#pragma once

#include <cstdlib>
#include <map>
#include <typeindex>

#include "serialise.h"

namespace pdesmas::detail {

// For each type looked at, whether it leaves a member out.
using Omissions = std::map<std::type_index, bool>;

template <class Unused>
struct AnyMember {
  template <class T>
  operator T() const {
    std::abort();
  }
};

template <class Derived>
struct AnyBase {
  template <class T>
    requires(std::is_base_of_v<T, Derived> && !std::same_as<T, Derived>)
  operator T() const {
    std::abort();
  }
};

// Bases and plain arrays take initialisers in another way, so their structs pass unchecked.
template <class T, class... Listed>
constexpr bool TakesMoreThan() {
  if constexpr (!std::is_aggregate_v<T> || (std::is_array_v<Listed> || ...)) {
    return false;
  } else {
    return !requires { T{AnyBase<T>{}}; } &&
           requires { T{AnyMember<Listed>{}..., AnyMember<void>{}}; };
  }
}

template <class T>
void FindOmissions(Omissions& found);

template <template <class...> class Holder, class... Held>
void FindOmissionsAmong(const Holder<Held...>* /*type*/, Omissions& found) {
  (FindOmissions<std::remove_const_t<Held>>(found), ...);
}

// Checks `T` and, recursively, every type that it holds.
template <class T>
void FindOmissions(Omissions& found) {
  if constexpr (Described<T>) {
    if (!found.emplace(typeid(T), false).second) return;
    const T value{};
    value.PdesmasVisit([&found]<class... Listed>(const Listed&...) {
      found[typeid(T)] = TakesMoreThan<T, Listed...>();
      (FindOmissions<Listed>(found), ...);
    });
  } else if constexpr (requires { typename T::value_type; }) {
    FindOmissions<typename T::value_type>(found);
  } else if constexpr (requires(const T* type) { FindOmissionsAmong(type, found); }) {
    FindOmissionsAmong(static_cast<const T*>(nullptr), found);
  }
}

}  // namespace pdesmas::detail
