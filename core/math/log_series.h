// The series behind PortableLog, for tables that are made at compile time and for logarithms of
// numbers near 1. Digests depend on every bit of its results.
#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

namespace pdesmas::detail {

// 2 atanh(s) / s - 2 as a series in z = s², for |s| < 0.172.
constexpr double LogSeriesTail(double z) {
  const double z2 = z * z;
  const double z4 = z2 * z2;
  const double low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const double middle = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  const double high = 2.0 / 19 + z * (2.0 / 21);
  return z * (low + z4 * (middle + z4 * high));
}

constexpr double LogOfNormalNumber(double x) {
  // x = m 2^e with m in [√½, √2); then log m = 2 atanh(s) with s = (m - 1) / (m + 1).
  constexpr auto kRootHalf = std::bit_cast<std::int64_t>(std::numbers::sqrt2 / 2);
  const auto bits = std::bit_cast<std::int64_t>(x);
  const std::int64_t exponent = (bits - kRootHalf) >> 52;
  const double f = std::bit_cast<double>(bits - exponent * (std::int64_t{1} << 52)) - 1;
  const double s = f / (2 + f);
  return static_cast<double>(exponent) * std::numbers::ln2 + (f - s * (f - LogSeriesTail(s * s)));
}

}  // namespace pdesmas::detail
