#include "throttling/mac.h"

#include <boost/math/distributions/exponential.hpp>

namespace pdesmas::detail {
namespace {

double ChanceWithin(double span, double mean) {
  const double means = span / mean;
  return std::isfinite(means) ? cdf(boost::math::exponential(1), means) : 1;
}

}  // namespace

// Exponential intervals have no memory, so it does not matter how long ago the last write came.
double Mac::Risk(const ReadAccess& read, Seconds delay) {
  const auto* writers = variables_.Find(read.variable);
  if (writers == nullptr) return 0;
  double safe = 1;
  for (const auto& [writer, writes] : *writers) {
    if (writes.seconds.count() == 0 || read.time <= writes.last) continue;
    safe *= 1 - ChanceWithin(read.time - writes.last, writes.virtual_time.mean()) *
                    (1 - ChanceWithin(delay.count(), writes.seconds.mean()));
  }
  return 1 - safe;
}

}  // namespace pdesmas::detail
