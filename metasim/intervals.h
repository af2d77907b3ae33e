#pragma once

#include <cstdint>
#include <vector>

#include "core/math/random.h"

namespace pdesmas::detail {

struct Distribution {
  enum class Shape : std::uint8_t { kNormal, kUniform, kTriangular, kExponential };

  Shape shape = Shape::kNormal;
  double mean = 1;
  // Unused if the shape is exponential.
  double sd = 0;
  // Its share in a mixture.
  double weight = 1;

  double ChanceOfPositive() const;
};

// A mixture of distributions, cut off at 0 as if each draw that is not positive were drawn again.
class Intervals {
 public:
  // Each part must be able to draw a positive value.
  explicit Intervals(const std::vector<Distribution>& parts);

  // Samples by inverse transform, so that one random stream gives similar values under similar
  // distributions (common random numbers).
  double Draw(Random& random) const;

 private:
  struct Part {
    Distribution distribution;
    double positive;
    // The cumulative weight of this part and those before it.
    double total_weight;
  };

  std::vector<Part> parts_;
};

}  // namespace pdesmas::detail
