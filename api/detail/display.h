// How a report shows a field or a space. None of it can change a result.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "../../core/input/parameters.h"
#include "../../core/time.h"
#include "../../ssv/store_spec.h"
#include "terms.h"

namespace pdesmas::detail {

struct DisplayOptions {
  // What the legend calls the value.
  std::string label{};
  // The values that get the first and the last colour. An end that is left open follows the data.
  Range range{};
  // From the lowest value to the highest. Each is "#rgb", "#rrggbb" or a plain name such as
  // "green".
  std::vector<std::string> colours{};
  bool hidden = false;
  // Whether the sites are hexagons, with the odd rows shifted right by half a site.
  bool hexagons = false;
};

using Rgb = std::array<std::uint8_t, 3>;

struct DisplaySpec {
  using Show = std::function<void(const std::byte* values, std::size_t count, std::size_t stride,
                                  Time now, std::byte* numbers)>;

  DisplayOptions options{};
  // Writes one number of the type of `column` for each value. Null if the store's own numbers are
  // shown.
  Show show{};
  Column column{};
  std::vector<Rgb> colours{};
};

// Fills in the colours and the column's name. Throws a ModelError for options that are not valid.
DisplaySpec CheckedDisplay(const StoreSpec& store, DisplaySpec display);

// The name of the member that `term` points to, if it does.
template <class Value, class Term>
std::string NameOfMember(const StoreSpec& store, const Term& term) {
  if constexpr (std::is_member_object_pointer_v<Term>) {
    const Value value{};
    for (const Column& column : store.columns) {
      if (BytesOf(value).data() + column.offset == BytesOf(value.*term).data()) return column.name;
    }
  }
  return "value";
}

template <class Store, class Term>
DisplaySpec MakeDisplay(const StoreSpec& store, Term term, DisplayOptions options) {
  using Value = typename Store::Value;
  using Number = ResultOf<TermOver<Store, Term>>;
  static_assert(Scalar<Number>, "a display's function gives a number, a bool or an enum");
  const auto show = [shown = TermOver<Store, Term>{term}](const std::byte* values,
                                                          std::size_t count, std::size_t stride,
                                                          Time now, std::byte* numbers) {
    for (std::size_t i = 0; i < count; ++i) {
      const Number number = shown(values + i * stride, stride, now);
      std::memcpy(numbers + i * sizeof(Number), &number, sizeof(Number));
    }
  };
  return CheckedDisplay(
      store, {std::move(options), show, ScalarColumn<Number>(NameOfMember<Value>(store, term))});
}

}  // namespace pdesmas::detail
