#include "core/math/estimate.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace pdesmas {

Estimate EstimateFrom(std::span<const double> values) {
  detail::RunningMean moments;
  for (const double value : values) moments.Add(value);
  return moments.Result();
}

namespace detail {

// Welford's update, which does not lose a small variance beside a large mean.
void RunningMean::Add(double value) {
  if (std::isnan(value)) return;
  if (count_ == 0 && std::isfinite(value)) first_ = value;
  const double shifted = value - first_;
  const double from_old_mean = count_ == 0 ? 0 : shifted - sum_ / static_cast<double>(count_);
  sum_ += shifted;
  squared_deviations_ += from_old_mean * (shifted - sum_ / static_cast<double>(++count_));
  min_ = std::fmin(min_, value);
  max_ = std::fmax(max_, value);
}

Estimate RunningMean::Result(double student_factor) const {
  if (count_ == 0) return {NAN, NAN, NAN, NAN};
  const auto count = static_cast<double>(count_);
  const double ci95 =
      count_ == 1 ? NAN : student_factor * std::sqrt(squared_deviations_ / (count - 1) / count);
  return {first_ + sum_ / count, min_, max_, ci95};
}

double RunningMean::StudentFactor(std::uint64_t count) {
  if (count < 2) return NAN;
  // Before `main`, Boost tries its functions on the least long doubles. Valgrind rounds those to 0,
  // and the overflow would abort a user's program.
  namespace policies = boost::math::policies;
  using Lenient = policies::policy<policies::overflow_error<policies::ignore_error>>;
  const auto freedom = static_cast<double>(count - 1);
  return quantile(boost::math::students_t_distribution<double, Lenient>(freedom), 0.975);
}

}  // namespace detail
}  // namespace pdesmas
