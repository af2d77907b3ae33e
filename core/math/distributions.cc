// The draws of Random that check their parameters. Each statement makes at most one draw, since
// compilers evaluate the parts of an expression in different orders.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>

#include "core/errors.h"
#include "core/math/log_series.h"
#include "core/math/portable.h"
#include "core/math/random.h"
#include "core/text.h"

namespace pdesmas {
namespace {

// Leaves room for any draw below 2^63.
constexpr double kLargestPoissonMean = 9e18;
// Hörmann's methods hold from this mean on. Below it, a search from 0 is short.
constexpr double kLeastMeanForRejection = 10;

[[noreturn]] void RefuseDraw(const char* call, const std::string& need, const std::string& given) {
  throw ModelError(std::string("Random::") + call + " needs " + need + ", not " + given);
}

[[noreturn]] void RefuseDraw(const char* call, const std::string& need, double given) {
  RefuseDraw(call, need, detail::FormatNumber(given));
}

void CheckDrawShape(const char* call, const char* name, double value) {
  if (value > 0 && std::isfinite(value)) return;
  RefuseDraw(call, std::string("a finite ") + name + " above 0", value);
}

void CheckDrawScale(const char* call, const char* name, double value) {
  if (value >= 0 && std::isfinite(value)) return;
  RefuseDraw(call, std::string("a finite ") + name + " of 0 or more", value);
}

// log(1 - p), even if p is too small to change 1.
double LogOfComplement(double p) {
  if (p > 0.25) return PortableLog(1 - p);
  const double s = p / (p - 2);
  return s * (2 + detail::LogSeriesTail(s * s));
}

// x log(x / mean) - excess, where `excess` is x - mean, without the cancellation near the mean.
double PoissonDeviance(double x, double mean, double excess) {
  const double s = excess / (x + mean);
  if (std::abs(s) > 0.17) return x * PortableLog(x / mean) - excess;
  return s * (excess + x * detail::LogSeriesTail(s * s));
}

// The logarithm of the Poisson chance of `count`, after Loader, "Fast and Accurate Computation of
// Binomial Probabilities". The caller gives count - mean, which it knows better than doubles do.
double LogPoissonChance(std::int64_t count, double mean, double excess) {
  const auto x = static_cast<double>(count);
  if (count < 19) {
    double factorial = 1;  // exact
    for (int i = 2; i <= count; ++i) factorial *= i;
    return x * PortableLog(mean) - mean - PortableLog(factorial);
  }
  const double z = 1 / (x * x);
  const double stirling =
      (1.0 / 12 - z * (1.0 / 360 - z * (1.0 / 1260 - z * (1.0 / 1680 - z * (1.0 / 1188))))) / x;
  return -PoissonDeviance(x, mean, excess) - stirling - PortableLog(2 * std::numbers::pi * x) / 2;
}

// Inverts a distribution on 0, 1, 2... in which count k has ratio(k) times the chance of k - 1.
template <class Ratio>
std::int64_t CountByInversion(Random& random, double chance_of_zero, Ratio ratio) {
  // Rounding can leave the sum of the chances just short of the draw. Then it draws again.
  while (true) {
    double left = random.Uniform();
    double chance = chance_of_zero;
    for (std::int64_t count = 0; chance > 0; chance *= ratio(++count)) {
      if (left < chance) return count;
      left -= chance;
    }
  }
}

// A mean in two parts, so that counts near it stay exact above 2^53.
struct CountMean {
  explicit CountMean(double mean)
      : whole(static_cast<std::int64_t>(mean)), fraction(mean - static_cast<double>(whole)) {}

  double ExcessOf(std::int64_t count) const {
    return static_cast<double>(count - whole) - fraction;
  }

  std::int64_t whole;
  double fraction;
};

// Hörmann's transformed rejection, in which a uniform u from -1/2 to 1/2 proposes the count
// floor((2 a / (1/2 - |u|) + b) u + mean + shift).
struct TransformedRejection {
  template <class LogChance>
  std::int64_t Draw(Random& random, LogChance log_chance) const {
    while (true) {
      const double u = random.Uniform() - 0.5;
      const double v = random.Uniform();
      const double margin = 0.5 - std::abs(u);
      const std::optional<std::int64_t> count = Proposal(u, margin);
      if (!count) continue;
      if (margin >= 0.07 && v <= squeeze) return *count;
      if (PortableLog(v * height / (a / (margin * margin) + b)) <= log_chance(*count))
        return *count;
    }
  }

  std::optional<std::int64_t> Proposal(double u, double margin) const {
    const double rounded = std::floor((2 * a / margin + b) * u + (mean.fraction + shift));
    if (std::abs(rounded) > 0x1p62) return std::nullopt;
    const auto offset = static_cast<std::int64_t>(rounded);
    if (offset < -mean.whole || offset > largest - mean.whole) return std::nullopt;
    return mean.whole + offset;
  }

  CountMean mean;
  std::int64_t largest;
  double shift;
  double a;
  double b;
  double height;
  double squeeze;  // a v below this is accepted for any u that is not near an end
};

// PTRS, from Hörmann, "The Transformed Rejection Method for Generating Poisson Random Variables".
// With the usual shift of 0.43, the hat and the squeeze are wrong by up to 0.6% for some counts.
std::int64_t PoissonByRejection(Random& random, double mean) {
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const TransformedRejection method = {.mean = CountMean(mean),
                                       .largest = std::numeric_limits<std::int64_t>::max(),
                                       .shift = 0.445,
                                       .a = -0.059 + 0.02483 * b,
                                       .b = b,
                                       .height = 1.1239 + 1.1328 / (b - 3.4),
                                       .squeeze = 0.9277 - 3.6224 / (b - 2)};
  return method.Draw(random, [&](std::int64_t count) {
    return LogPoissonChance(count, mean, method.mean.ExcessOf(count));
  });
}

// BTRS, from Hörmann, "The Generation of Binomial Random Variates", for a chance of at most 1/2.
std::int64_t BinomialByRejection(Random& random, std::int64_t trials, double chance) {
  const double mean = static_cast<double>(trials) * chance;
  const double sd = std::sqrt(mean * (1 - chance));
  const double b = 1.15 + 2.53 * sd;
  const TransformedRejection method = {.mean = CountMean(mean),
                                       .largest = trials,
                                       .shift = 0.5,
                                       .a = -0.0873 + 0.0248 * b + 0.01 * chance,
                                       .b = b,
                                       .height = (2.83 + 5.1 / b) * sd,
                                       .squeeze = 0.92 - 4.2 / b};
  // Up to a constant, the chance is that of two Poisson counts: the successes and the failures.
  const auto log_weight = [&](std::int64_t count) {
    const double excess = method.mean.ExcessOf(count);
    return LogPoissonChance(count, mean, excess) +
           LogPoissonChance(trials - count, static_cast<double>(trials) - mean, -excess);
  };
  const std::int64_t mode = method.mean.whole + (method.mean.fraction + chance >= 1 ? 1 : 0);
  return method.Draw(random,
                     [&](std::int64_t count) { return log_weight(count) - log_weight(mode); });
}

// Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables", for a shape of 1 or more.
// The result is finite and above 0.
double GammaByRejection(Random& random, double shape) {
  const double d = shape - 1.0 / 3;
  const double c = 1 / (3 * std::sqrt(d));
  while (true) {
    const double x = random.Normal(0, 1);
    const double t = c * x;
    if (t <= -1) continue;
    const double v = (1 + t) * (1 + t) * (1 + t);
    const double u = random.Uniform();
    if (u < 1 - 0.0331 * (x * x) * (x * x)) return d * v;
    // The paper's 1 - v + log v would cancel for a large shape.
    const double deviance = PoissonDeviance(1, v, -t * (3 + t * (3 + t)));
    if (PortableLog(u) < x * x / 2 - d * deviance) return d * v;
  }
}

// A gamma draw as factor exp(-decay / shape), a form that cannot underflow for a small shape.
struct GammaInParts {
  GammaInParts(Random& random, double shape)
      : factor(GammaByRejection(random, shape < 1 ? shape + 1 : shape)),
        decay(shape < 1 ? random.Exponential(1) : 0) {}

  double factor;
  double decay;
};

}  // namespace

double Random::Normal(double mean, double sd) {
  if (!std::isfinite(mean)) RefuseDraw("Normal", "a finite mean", mean);
  CheckDrawScale("Normal", "sd", sd);
  // Marsaglia's polar method needs no sine or cosine.
  while (true) {
    const double u = Uniform(-1, 1);
    const double v = Uniform(-1, 1);
    const double s = u * u + v * v;
    if (s > 0 && s < 1) return mean + sd * u * std::sqrt(-2 * PortableLog(s) / s);
  }
}

std::int64_t Random::Poisson(double mean) {
  if (!(mean >= 0 && mean <= kLargestPoissonMean)) {
    RefuseDraw("Poisson", "a mean from 0 to 9e18", mean);
  }
  if (mean >= kLeastMeanForRejection) return PoissonByRejection(*this, mean);
  return CountByInversion(*this, PortableExp(-mean),
                          [mean](std::int64_t count) { return mean / static_cast<double>(count); });
}

std::int64_t Random::Binomial(std::int64_t trials, double chance) {
  if (trials < 0) RefuseDraw("Binomial", "0 or more trials", std::to_string(trials));
  if (!(chance >= 0 && chance <= 1)) RefuseDraw("Binomial", "a chance from 0 to 1", chance);
  if (chance > 0.5) return trials - Binomial(trials, 1 - chance);
  const auto n = static_cast<double>(trials);
  if (n * chance >= kLeastMeanForRejection) return BinomialByRejection(*this, trials, chance);
  const double odds = chance / (1 - chance);
  return CountByInversion(*this, PortableExp(n * LogOfComplement(chance)), [&](std::int64_t count) {
    return odds * static_cast<double>(trials - count + 1) / static_cast<double>(count);
  });
}

double Random::Gamma(double shape, double scale) {
  CheckDrawShape("Gamma", "shape", shape);
  CheckDrawScale("Gamma", "scale", scale);
  if (shape >= 1) return GammaByRejection(*this, shape) * scale;
  const GammaInParts draw(*this, shape);
  const double exponent = -draw.decay / shape;
  if (exponent > -600) return draw.factor * PortableExp(exponent) * scale;
  // A large scale can make up for an exponential that would underflow.
  return PortableExp(exponent + PortableLog(draw.factor) + PortableLog(scale));
}

double Random::Beta(double a, double b) {
  CheckDrawShape("Beta", "shape a", a);
  CheckDrawShape("Beta", "shape b", b);
  // The result is x / (x + y).
  const GammaInParts x(*this, a);
  const GammaInParts y(*this, b);
  const double least = std::min(a, b);
  if (least >= 1) return x.factor / 2 / (x.factor / 2 + y.factor / 2);  // halves cannot overflow
  // Dividing each decay by its own shape could give infinity minus infinity.
  const double log_odds = PortableLog(x.factor) - PortableLog(y.factor) +
                          (y.decay * (least / b) - x.decay * (least / a)) / least;
  const double odds = PortableExp(-std::abs(log_odds));
  const double from_nearer_end = odds / (1 + odds);
  return log_odds < 0 ? from_nearer_end : 1 - from_nearer_end;
}

double Random::LogNormal(double mu, double sigma) {
  if (!std::isfinite(mu)) RefuseDraw("LogNormal", "a finite mu", mu);
  CheckDrawScale("LogNormal", "sigma", sigma);
  return PortableExp(Normal(mu, sigma));
}

double Random::Weibull(double shape, double scale) {
  CheckDrawShape("Weibull", "shape", shape);
  CheckDrawScale("Weibull", "scale", scale);
  const double draw = Exponential(1);
  if (scale == 0) return 0;
  const double power = PortablePow(draw, 1 / shape);
  if (std::isnormal(power)) return scale * power;
  // The scale can make up for a power that overflows or underflows.
  return PortableExp(PortableLog(draw) / shape + PortableLog(scale));
}

std::size_t Random::Weighted(std::initializer_list<double> weights) {
  return Weighted(weights, [](double weight) { return weight; });
}

void Random::RefuseRange(double low, double high) {
  RefuseDraw("Uniform", "finite ends with the lower first",
             detail::FormatNumber(low) + " and " + detail::FormatNumber(high));
}

void Random::RefuseChance() { RefuseDraw("Chance", "a number", "nan"); }

void Random::RefuseMean(double mean) { RefuseDraw("Exponential", "a mean of 0 or more", mean); }

void Random::RefuseEmptyPick() { RefuseDraw("Pick", "at least one element", "an empty range"); }

void Random::RefuseWeight(std::size_t index, double weight) {
  RefuseDraw("Weighted", "finite weights of 0 or more",
             detail::FormatNumber(weight) + " at index " + std::to_string(index));
}

void Random::RefuseTotalWeight(std::size_t count, double total) {
  if (count == 0) RefuseDraw("Weighted", "at least one weight", "an empty range");
  if (total > 0) RefuseDraw("Weighted", "weights with a finite sum", total);
  RefuseDraw("Weighted", "a weight above 0", detail::Counted(count, "weight") + " of 0");
}

void Random::RefuseChangedWeights() {
  throw ModelError("Random::Weighted reads the weights twice, and they changed in between");
}

}  // namespace pdesmas
