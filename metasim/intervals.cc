#include "metasim/intervals.h"

#include <algorithm>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/triangular.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <cmath>

namespace pdesmas::detail {
namespace {

// Calls `use` with the shape at mean 0 and SD 1; or, if it is exponential, at mean 1.
template <class Use>
double WithStandardForm(Distribution::Shape shape, Use use) {
  namespace math = boost::math;
  using InDoubles = math::policies::policy<math::policies::promote_double<false>>;
  switch (shape) {
    case Distribution::Shape::kUniform:
      return use(math::uniform(-std::sqrt(3.0), std::sqrt(3.0)));
    case Distribution::Shape::kTriangular:
      return use(math::triangular(-std::sqrt(6.0), 0, std::sqrt(6.0)));
    case Distribution::Shape::kExponential:
      return use(math::exponential(1));
    case Distribution::Shape::kNormal:
      break;
  }
  return use(math::normal_distribution<double, InDoubles>(0, 1));
}

// The value that a draw exceeds with the given chance.
double Exceeded(const Distribution& distribution, double chance) {
  const double standard = WithStandardForm(distribution.shape, [chance](const auto& form) {
    return quantile(complement(form, chance));
  });
  return distribution.shape == Distribution::Shape::kExponential
             ? distribution.mean * standard
             : distribution.mean + distribution.sd * standard;
}

}  // namespace

double Distribution::ChanceOfPositive() const {
  if (shape == Shape::kExponential || !std::isfinite(mean / sd)) return mean > 0 ? 1 : 0;
  // The shapes are symmetric.
  return WithStandardForm(shape, [this](const auto& form) { return cdf(form, mean / sd); });
}

Intervals::Intervals(const std::vector<Distribution>& parts) {
  double total = 0;
  for (const Distribution& part : parts) {
    const double positive = part.ChanceOfPositive();
    parts_.push_back({part, positive, total += part.weight * positive});
  }
}

double Intervals::Draw(Random& random) const {
  while (true) {
    const double pick = random.Uniform() * parts_.back().total_weight;
    const Part& part = *std::ranges::lower_bound(parts_, pick, {}, &Part::total_weight);
    const double chance = random.Uniform() * part.positive;
    if (const double draw = chance > 0 ? Exceeded(part.distribution, chance) : 0; draw > 0)
      return draw;
  }
}

}  // namespace pdesmas::detail
