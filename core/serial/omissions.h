// Refuses a type with a member that serialisation would lose. C++ cannot name members, but the
// compiler can tell whether the bytes between the serialised parts are more than padding.
#pragma once

#include <bit>
#include <memory>
#include <set>
#include <string_view>
#include <typeindex>

#include "serialise.h"

namespace pdesmas::detail {

class Watched;

// The stretches of `whole` that none of the `parts` covers.
std::vector<std::span<std::byte>> GapsBetween(std::vector<Bytes> parts, std::span<std::byte> whole);
[[noreturn]] void RefuseOmission(const std::type_info& type);

// A class that derives from a standard template is serialised as that template.
template <template <class...> class Holder, class... Held>
Bytes BytesOfHolder(const Holder<Held...>& holder) {
  return {reinterpret_cast<const std::byte*>(&holder), sizeof(holder)};
}

template <class T>
std::vector<Bytes> SerialisedParts(const T& value) {
  std::vector<Bytes> parts;
  const auto add = [&](const auto& part) {
    parts.emplace_back(reinterpret_cast<const std::byte*>(&part), sizeof(part));
  };
  if constexpr (EigenMatrix<T> && !Described<T>) {
    add(static_cast<const typename T::PlainObject&>(value));
  } else if constexpr (!Container<T>) {
    ForEachPart(value, add);
  } else if constexpr (requires { detail::BytesOfHolder(value); }) {
    parts.push_back(detail::BytesOfHolder(value));
  } else {
    add(value);
  }
  if constexpr (std::is_base_of_v<Watched, T>) parts.push_back(value.BytesOfWatcher());
  if constexpr (std::is_polymorphic_v<T>)
    parts.emplace_back(reinterpret_cast<const std::byte*>(&value), sizeof(void*));
  return parts;
}

template <class T>
bool HasUnserialisedMember() {
  // GCC's builtin needs a named object, which may be too large for the stack. The constructor keeps
  // it out of the program's file.
  static struct Specimen {
    Specimen() {}  // NOLINT(modernize-use-equals-default)
    T value{};
  } specimen;
  const auto gaps = GapsBetween(SerialisedParts(specimen.value),
                                {reinterpret_cast<std::byte*>(&specimen.value), sizeof(T)});
  bool found = false;
#ifdef __clang__
  // Each call describes one member. It ends with the member, or after `*%p` with its address.
  const auto look = [&](const char* format, const auto&... about) {
    const void* at = nullptr;
    ((at = std::bit_cast<const void*>(&about)), ...);
    if (std::string_view(format).ends_with("*%p\n")) at = *static_cast<const void* const*>(at);
    for (const Bytes gap : gaps) found |= at >= gap.data() && at < gap.data() + gap.size();
  };
  __builtin_dump_struct(&specimen.value, look);
#else
  for (const std::span<std::byte> gap : gaps) {
    const Buffer kept(gap);
    std::ranges::fill(gap, std::byte{0xff});
    __builtin_clear_padding(&specimen);
    found |= std::ranges::count(gap, std::byte{0}) < std::ssize(gap);
    CopyBytes(gap.data(), kept.bytes());
  }
#endif
  return found;
}

template <class T>
void CheckMembersWithin(std::set<std::type_index>& checked);

template <template <class...> class Holder, class... Held>
void CheckMembersAmong(const Holder<Held...>* /*type*/, std::set<std::type_index>& checked) {
  (CheckMembersWithin<std::remove_const_t<Held>>(checked), ...);
}

// The standard wrappers have nothing that a model could add.
template <class T>
concept MayOmit = Described<T> || (std::is_class_v<T> && !TupleLike<T> && !std::is_empty_v<T> &&
                                   (EigenMatrix<T> || std::ranges::range<T>));

template <class T>
void CheckMembersWithin(std::set<std::type_index>& checked) {
  if constexpr (MayOmit<T>) {
    if (!checked.insert(typeid(T)).second) return;
    static const bool omits = HasUnserialisedMember<T>();
    if (omits) RefuseOmission(typeid(T));
  }
  if constexpr (Described<T>) {
    std::make_unique<T>()->PdesmasVisit([&checked]<class... Listed>(const Listed&...) {
      (CheckMembersWithin<std::remove_all_extents_t<Listed>>(checked), ...);
    });
  } else if constexpr (requires { typename T::value_type; }) {
    CheckMembersWithin<typename T::value_type>(checked);
  } else if constexpr (requires(const T* type) { detail::CheckMembersAmong(type, checked); }) {
    detail::CheckMembersAmong(static_cast<const T*>(nullptr), checked);
  }
}

// Throws a ModelError unless `T`, and every type that it holds, is serialised whole.
template <class T>
void RequireAllMembersListed() {
  if constexpr (!Scalar<T> && !std::is_empty_v<T>) {
    [[maybe_unused]] static const bool done = [] {
      std::set<std::type_index> checked;
      CheckMembersWithin<T>(checked);
      return true;
    }();
  }
}

}  // namespace pdesmas::detail
