// A double cannot hold 0.1, so twenty plain additions of it overshoot 2. These functions give a
// time as the decimal that a model means, where there is one. They change a time only in its last
// bits, and only if its numbers have so few digits that they are all but surely not random. The
// result depends on the arguments alone, so it is the same on every layout and after a checkpoint.
//
// These rules decide results. Changing one changes digests.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace pdesmas::detail {

// No time is moved by more than this fraction of itself.
inline constexpr double kMostTimeRounding = 0x1p-45;

// Rounds to 15 digits, as the times of samples are.
double RoundedTo15Digits(double time);
// `time + span`. Call AddSpan, which is quicker.
[[gnu::const]] double AddDecimalSpan(double time, double span);
// The time that a cycle at `now` means by one that it has worked out, such as 3 * 0.1.
[[gnu::const]] double DecimalTimeMeant(double now, double time);

// True of 0.25, 1.5 and the whole numbers up to two million, which need no rounding.
constexpr bool HasFewBits(double number) {
  return static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(number)) == 0;
}
constexpr int BinaryExponentOf(double positive) {
  return static_cast<int>(std::bit_cast<std::uint64_t>(positive) >> 52) - 1023;
}
// The decimal places that give a number of that exponent `digits` significant digits, or one more.
constexpr int PlacesFor(int binary_exponent, int digits) {
  return digits - 1 - (binary_exponent * 78913 >> 18);  // the fraction is log10(2)
}

// By the low bits of a span's exponent: a factor that makes the span whole if it has up to six
// digits, or is a fraction of the clock or calendar such as 1/24, 1/52 or 1/365.
inline constexpr std::array<double, 128> kSpanFactors = [] {
  std::array<double, 128> factors{};
  for (int exponent = -64; exponent < 64; ++exponent) {
    double power = 1;
    for (int place = 0; place < PlacesFor(exponent, 6); ++place) power *= 10;
    factors[static_cast<std::size_t>(exponent + 1023) % 128] = power * (27 * 7 * 13 * 73);
  }
  return factors;
}();

// `time + span`. Whole spans, and 255 in 256 random ones, take only the few instructions here.
[[gnu::always_inline]] inline double AddSpan(double time, double span) {
  const double sum = time + span;
  const auto bits = [](double number) { return std::bit_cast<std::uint64_t>(number); };
  // A span with few bits is added exactly unless the exponent changes. Adding 2^44 leaves a
  // number's fraction in its low eight bits.
  if (HasFewBits(span) ? (bits(sum) ^ bits(time)) >> 52 == 0
                       : (bits(span * kSpanFactors[(bits(span) >> 52) % 128] + 0x1p44) & 0xff) != 0)
      [[likely]] {
    return sum;
  }
  return AddDecimalSpan(time, span);
}

}  // namespace pdesmas::detail
