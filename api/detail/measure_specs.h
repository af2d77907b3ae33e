// A model's measures with their types erased.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "../../core/math/exact_sum.h"
#include "../../core/memory/bytes.h"
#include "../types/every.h"

namespace pdesmas::detail {

// What a measure goes over: a store's values, or the private states of a kind.
using Source = std::variant<StoreId, KindId>;

// Adds what some values contribute to the sums that start at `first_sum`.
struct SumSpec {
  using Add = std::function<void(const std::byte* values, std::size_t count, std::size_t stride,
                                 Time now, ExactSum* sums)>;
  std::size_t first_sum;
  Add add;
  // Whether it only counts the values, and so need not be given them.
  bool counts = false;
};

// How often an enum has each value that an enumerator may have. Adjacent terms are counted in
// different lanes, so that one addition need not wait for the last.
struct ValueCounts {
  static constexpr std::int64_t kLeast = -16;
  static constexpr std::size_t kValues = 144;
  static constexpr std::size_t kLanes = 4;

  std::array<std::array<std::uint16_t, kLanes>, kValues> of{};
};
using CountValues = std::function<void(const std::byte* values, std::size_t count,
                                       std::size_t stride, Time now, ValueCounts& counts)>;
[[noreturn]] void RefuseUnnamedValue(double value);

// A number that depends on the order of all terms. It takes the place of the sum `result`.
struct OrderSpec {
  using List = std::function<void(const std::byte* values, std::size_t count, std::size_t stride,
                                  Time now, std::vector<double>& terms)>;
  std::size_t result;
  Source source;
  List list;
  // A quantile, unless there is a function of all the terms.
  double fraction = 0;
  std::function<double(std::span<const double> sorted)> of_all{};

  // Whether a Selection must find it.
  bool selects() const { return !of_all && fraction > 0 && fraction < 1; }
};

struct TotalSpec {
  // The serialised value, from a sample of which only the sums in `needs` have been taken.
  std::function<Buffer(std::span<const double> sums)> value;
  std::vector<std::size_t> needs;
  // None if it is measured for every instant.
  std::optional<Every> every;
};

}  // namespace pdesmas::detail
