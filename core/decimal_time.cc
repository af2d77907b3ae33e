#include "core/decimal_time.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace pdesmas::detail {
namespace {

// A double holds each of these exactly.
constexpr std::array kExactPowersOfTen = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                          1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                          1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
// Outside this range times are left as they are.
constexpr double kLeastDecimalTime = 1e-15;
constexpr double kMostDecimalTime = 1e14;
// The relative errors of a few operations on doubles, and of rounding to 15 digits.
constexpr double kErrorOfArithmetic = 0x1p-51;
constexpr double kErrorOf15Digits = 1e-14;

int PlacesOf(double number, int digits) { return PlacesFor(BinaryExponentOf(number), digits); }

double PowerForPlaces(int places) {
  return kExactPowersOfTen[static_cast<std::size_t>(std::clamp(places, 0, 22))];
}

// For numbers from 0 to 2^52. std::nearbyint would be a call.
double NearestWhole(double number) { return number + 0x1p52 - 0x1p52; }

bool AgreeWithin(double error, double a, double b) { return std::abs(a - b) <= error * b; }

bool HasPlaces(double number, int places) {
  const double scaled = number * PowerForPlaces(places);
  return AgreeWithin(2 * kErrorOfArithmetic, NearestWhole(scaled), scaled);
}

// The decimal with so many places that `time` misses only by the error of its arithmetic, or else
// `time` itself.
double DecimalNear(double time, int places) {
  const double power = PowerForPlaces(places);
  const double decimal = NearestWhole(time * power) / power;
  return AgreeWithin(kErrorOfArithmetic, time, decimal) ? decimal : time;
}

bool IsExactInBinary(double number) { return HasFewBits(number) || number == NearestWhole(number); }

// Steps of 1/n land on the times of samples at that interval.
double AfterUnitFraction(double sum, double span) {
  const bool is_unit =
      span > 1e-8 && AgreeWithin(kErrorOfArithmetic, NearestWhole(1 / span) * span, 1);
  if (!is_unit || HasFewBits(span)) return sum;
  const double multiple = NearestWhole(sum / span) * span;
  return AgreeWithin(kErrorOf15Digits, sum, multiple) ? RoundedTo15Digits(multiple) : sum;
}

}  // namespace

double RoundedTo15Digits(double time) {
  std::array<char, 32> text{};
  const auto end = std::to_chars(text.begin(), text.end(), time, std::chars_format::scientific, 14);
  std::from_chars(text.data(), end.ptr, time);
  return time;
}

// For one span the result never falls as `time` rises, on which lookahead relies.
double AddDecimalSpan(double time, double span) {
  const double sum = time + span;
  // Every agent with whole steps comes here whenever the time passes a power of two.
  if (HasFewBits(span) && sum == NearestWhole(sum)) return sum;
  if (!(time >= 0 && sum < kMostDecimalTime && span < 1e7 &&
        span > std::max(kLeastDecimalTime, sum * 1e-13)))
    return sum;
  int places = PlacesOf(span, 4);
  if (!HasPlaces(span, places)) places = PlacesOf(span, 6);
  if (!HasPlaces(span, places)) return AfterUnitFraction(sum, span);
  const double decimal = DecimalNear(sum, std::clamp(places, PlacesOf(sum, 5), PlacesOf(sum, 13)));
  // Among whole numbers nothing is ever rounded, so a model that is just off one means to be.
  return IsExactInBinary(span) && IsExactInBinary(decimal) ? sum : decimal;
}

double DecimalTimeMeant(double now, double time) {
  if (!(time > kLeastDecimalTime && time < kMostDecimalTime)) return time;
  // `now` may have been rounded up from this very time.
  if (time < now) return AgreeWithin(kErrorOf15Digits, time, now) ? now : time;
  const double delay = time - now;
  if (delay < time * 1e-11) return time;
  // A time with many digits is taken for a decimal only if it is a short step from another.
  const int places_of_step = PlacesOf(delay, HasFewBits(now) ? 2 : 3);
  int places = PlacesOf(time, 5);
  if (places_of_step > places && HasPlaces(now, places_of_step)) places = places_of_step;
  if (places < 0) return time;
  const double decimal = DecimalNear(time, places);
  // A model with whole steps that asks for a time just after one has used Time::Next.
  const bool in_whole_steps = static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(now)) < 1024;
  return decimal < time && in_whole_steps && HasFewBits(decimal) ? time : decimal;
}

}  // namespace pdesmas::detail
