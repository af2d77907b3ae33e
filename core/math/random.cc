#include "core/math/random.h"

#include <cmath>
#include <numbers>

#include "core/errors.h"

namespace pdesmas {
namespace {

// 2 atanh(s) / s - 2 as a series in z = s², for |s| < 0.172.
constexpr double SeriesTail(double z) {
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
  return static_cast<double>(exponent) * std::numbers::ln2 + (f - s * (f - SeriesTail(s * s)));
}

}  // namespace

constinit const detail::Ziggurat detail::kExponentialZiggurat = [] {
  // Where the tail starts for 256 layers, and the density there.
  constexpr double kTail = 7.69711747013104972;
  constexpr double kLowest = 4.54134353841496603e-4;
  constexpr double kArea = (kTail + 1) * kLowest;
  Ziggurat layers{{kTail + 1, kTail}, {0, kLowest}};
  for (std::size_t i = 2; i < Ziggurat::kLayers; ++i) {
    layers.height[i] = layers.height[i - 1] + kArea / layers.width[i - 1];
    layers.width[i] = -LogOfNormalNumber(layers.height[i]);
  }
  layers.height.back() = 1;
  return layers;
}();

double Random::ExponentialAtEdge(std::size_t layer, double x) {
  const detail::Ziggurat& layers = detail::kExponentialZiggurat;
  if (layer == 0) return layers.width[1] + Exponential(1);
  return PortableLog(Uniform(layers.height[layer], layers.height[layer + 1])) < -x ? x
                                                                                   : Exponential(1);
}

double PortableLog(double x) {
  if (x > 0 && std::isnormal(x)) [[likely]] {
    return LogOfNormalNumber(x);
  }
  if (x > 0 && x < 1) return LogOfNormalNumber(x * 0x1p54) - 54 * std::numbers::ln2;
  return std::log(x);  // infinite or NaN on every processor
}

double Random::Normal(double mean, double sd) {
  // Marsaglia's polar method needs no sine or cosine.
  while (true) {
    const double u = Uniform(-1, 1);
    const double v = Uniform(-1, 1);
    const double s = u * u + v * v;
    if (s > 0 && s < 1) return mean + sd * u * std::sqrt(-2 * PortableLog(s) / s);
  }
}

void Random::RefuseEmptyChoice() { throw ModelError("Random::Below needs a count of at least 1"); }

}  // namespace pdesmas
