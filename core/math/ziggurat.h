// Marsaglia and Tsang, "The Ziggurat Method for Generating Random Variables", for the exponential
// distribution: layers of equal area cover its density, and most points in them lie under it.
#pragma once

#include <array>
#include <cstddef>

namespace pdesmas::detail {

struct Ziggurat {
  static constexpr std::size_t kLayers = 256;

  // Layer i is width[i] wide, and lies between height[i] and height[i + 1]. Layer 0 stands for the
  // base and the tail beyond width[1].
  std::array<double, kLayers + 1> width;
  std::array<double, kLayers + 1> height;
};

extern const Ziggurat kExponentialZiggurat;

}  // namespace pdesmas::detail
