#include "throttling/dtrd.h"

#include <boost/math/distributions/normal.hpp>

namespace pdesmas::detail {
namespace {

double ChanceAbove(NormalFit fit, double x) {
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  if (!(fit.sd > 0) || !std::isfinite(fit.sd)) return x < fit.mean ? 1 : 0;
  return cdf(complement(boost::math::normal_distribution<double, InDoubles>(fit.mean, fit.sd), x));
}

NormalFit FitOf(const Moments& moments) { return {moments.mean(), moments.sd()}; }

}  // namespace

double DtrdRisk(NormalFit virtual_time, NormalFit real, double lead, double age, double delay) {
  const double still_to_come = ChanceAbove(real, age);
  if (lead <= 0 || still_to_come == 0) return 0;
  const double earlier = ChanceAbove({-virtual_time.mean, virtual_time.sd}, -lead);
  return earlier * ChanceAbove(real, age + delay) / still_to_come;
}

Dtrd::Dtrd(Parameters& options)
    : ExpectedCostPolicy(options),
      memory_(WriteIntervals::DeclareMemory(options)),
      erratic_(options.Real("erratic", 2, Above(0),
                            "skip variables whose real SD is over this many rollback costs")) {}

double Dtrd::Risk(const ReadAccess& read, Seconds delay) {
  const WriteIntervals* writes = variables_.Find(read.variable);
  if (writes == nullptr || writes->seconds.count() < 2) return 0;
  if (writes->seconds.sd() > erratic_ * rollback_cost().count()) return 0;
  return DtrdRisk(FitOf(writes->virtual_time), FitOf(writes->seconds), read.time - writes->last,
                  (read.now - writes->last_arrival).count(), delay.count());
}

}  // namespace pdesmas::detail
