#include "api/types/measure.h"

#include <cmath>
#include <limits>

namespace pdesmas {

double GiniCoefficient(std::span<const double> sorted) {
  const auto count = static_cast<double>(sorted.size());
  double weight = 1 - count;
  double weighted = 0;
  double total = 0;
  double magnitude = 0;
  for (const double value : sorted) {
    weighted += weight * value;
    total += value;
    magnitude += std::abs(value);
    weight += 2;
  }
  if (magnitude == 0) return 0;
  // Where terms cancel, rounding alone can leave a total above 0.
  const bool has_total = total > count * std::numeric_limits<double>::epsilon() * magnitude;
  return has_total ? weighted / (count * total) : std::numeric_limits<double>::quiet_NaN();
}

}  // namespace pdesmas
