#pragma once

#include <cmath>
#include <compare>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "decimal_time.h"
#include "fields.h"

namespace pdesmas {

// A point in virtual time. Spans of virtual time are plain doubles.
struct Time {
  double value = 0;
  PDESMAS_FIELDS(value)

  constexpr Time() = default;
  constexpr explicit Time(double time) : value(time) {}
  static constexpr Time Never() { return Time(std::numeric_limits<double>::infinity()); }

  // The next representable time.
  Time Next() const { return Time(std::nextafter(value, HUGE_VAL)); }

  friend constexpr auto operator<=>(Time, Time) = default;
  // Spelled out, because GCC compiles each operator that it derives from <=> into three
  // comparisons.
  friend constexpr bool operator<(Time a, Time b) { return a.value < b.value; }
  friend constexpr bool operator>(Time a, Time b) { return a.value > b.value; }
  friend constexpr bool operator<=(Time a, Time b) { return a.value <= b.value; }
  friend constexpr bool operator>=(Time a, Time b) { return a.value >= b.value; }
  // Decimals add up as they do on paper, and so to the time that After(span) gives.
  friend constexpr Time operator+(Time time, double span) {
    return Time(std::is_constant_evaluated() ? time.value + span
                                             : detail::AddSpan(time.value, span));
  }
  friend constexpr double operator-(Time later, Time earlier) {
    return later.value - earlier.value;
  }
};

// Orders the cycles of one time: all of phase 0 run before any of phase 1.
enum class Phase : std::uint16_t {};

namespace detail {

// Whether `time` is before `bound` by no more than the rounding of decimal times can explain.
inline bool IsRoundedFrom(Time time, Time bound) {
  return time < bound && time.value >= bound.value * (1 - kMostTimeRounding);
}

}  // namespace detail

}  // namespace pdesmas
