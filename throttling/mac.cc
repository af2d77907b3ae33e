#include "throttling/mac.h"

#include <boost/math/distributions/exponential.hpp>

namespace pdesmas::detail {
namespace {

double ChanceWithin(double span, double mean) {
  const double means = span / mean;
  return std::isfinite(means) ? cdf(boost::math::exponential(1), means) : 1;
}

}  // namespace

Mac::Mac(Parameters& options)
    : ExpectedCostPolicy(options),
      memory_(WriteIntervals::DeclareMemory(options)),
      exponential_(options.Choice("intervals", {"constant", "exponential"},
                                  "how intervals are taken to vary about their means") ==
                   "exponential") {}

// With constant intervals the next write is certain to come on time, and one that is overdue is not
// expected any more. Exponential ones have no memory, so the time since the last does not matter.
double Mac::RiskFrom(const WriteIntervals& writes, const ReadAccess& read, Seconds delay) const {
  if (writes.seconds.count() == 0 || read.time <= writes.last) return 0;
  const double lead = read.time - writes.last;
  if (exponential_) {
    return ChanceWithin(lead, writes.virtual_time.mean()) *
           (1 - ChanceWithin(delay.count(), writes.seconds.mean()));
  }
  const Seconds age = read.now + delay - writes.last_arrival;
  return writes.virtual_time.mean() < lead && age.count() < writes.seconds.mean() ? 1 : 0;
}

double Mac::Risk(const ReadAccess& read, Seconds delay) {
  const auto* writers = variables_.Find(read.variable);
  if (writers == nullptr) return 0;
  double safe = 1;
  for (const auto& [writer, writes] : *writers) safe *= 1 - RiskFrom(writes, read, delay);
  return 1 - safe;
}

}  // namespace pdesmas::detail
