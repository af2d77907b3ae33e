#include "core/math/random.h"

#include "core/errors.h"
#include "core/math/log_series.h"

namespace pdesmas {

constinit const detail::Ziggurat detail::kExponentialZiggurat = [] {
  // Where the tail starts for 256 layers, and the density there.
  constexpr double kTail = 7.69711747013104972;
  constexpr double kLowest = 4.54134353841496603e-4;
  constexpr double kArea = (kTail + 1) * kLowest;
  Ziggurat layers{{kTail + 1, kTail}, {0, kLowest}};
  for (std::size_t i = 2; i < Ziggurat::kLayers; ++i) {
    layers.height[i] = layers.height[i - 1] + kArea / layers.width[i - 1];
    layers.width[i] = -detail::LogOfNormalNumber(layers.height[i]);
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

void Random::RefuseEmptyChoice() { throw ModelError("Random::Below needs a count of at least 1"); }

}  // namespace pdesmas
