#include <Random123/philox.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <functional>
#include <limits>
#include <list>
#include <map>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

#include "core/errors.h"
#include "core/math/portable.h"
#include "core/math/random.h"

namespace pdesmas::detail {
namespace {
// The other files of this folder share the anonymous namespace.
namespace maths_test {

static_assert(std::numeric_limits<long double>::digits >= 64, "the reference needs spare bits");

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr double kLargest = std::numeric_limits<double>::max();
constexpr double kSmallest = std::numeric_limits<double>::denorm_min();
constexpr std::int64_t kMostTrials = std::numeric_limits<std::int64_t>::max();
constexpr int kRounds = 20'000;

std::uint64_t BitsOf(double x) { return std::bit_cast<std::uint64_t>(x); }

// Of either sign, with an exponent in the given range.
double AnyNumber(Random& random, int lowest = -1074, int highest = 1023) {
  const double mantissa = random.Uniform(1, 2);
  const double x = std::ldexp(mantissa, lowest + random.Below(highest - lowest + 1));
  return random.Chance(0.5) ? x : -x;
}

// The largest error of some results, and a hash of their bits.
struct Results {
  void Add(double result, long double truth, double a, double b = 0) {
    hash = Mix(hash + BitsOf(result));
    if (std::isinf(result) && result == static_cast<double>(truth)) return;
    const int last_place = std::max(std::ilogb(truth), -1022) - 52;
    const auto ulp = static_cast<double>(std::ldexp(std::abs(result - truth), -last_place));
    if (ulp <= worst_ulp) return;
    worst_ulp = std::isnan(ulp) ? kInfinity : ulp;
    worst_arguments = {a, b};
  }

  // Users' digests depend on the bits, so a pinned hash must hold on every platform and release.
  void Expect(double allowed_ulp, std::uint64_t pinned_hash) const {
    EXPECT_LT(worst_ulp, allowed_ulp)
        << std::hexfloat << worst_arguments[0] << ", " << worst_arguments[1];
    EXPECT_EQ(hash, pinned_hash) << std::hex << "pin 0x" << hash;
  }

  double worst_ulp = 0;
  std::array<double, 2> worst_arguments{};
  std::uint64_t hash = 0;
};

TEST(PortableLog, KeepsItsBits) {
  Random random(OriginKey(1));
  Results results;
  for (int i = 0; i < kRounds; ++i) {
    for (const double x : {std::abs(AnyNumber(random)), 1 + AnyNumber(random, -53, -1)})
      results.Add(PortableLog(x), logl(x), x);
  }
  results.Expect(2, 0xfafef573fc809c58);
}

TEST(PortableExp, IsAccurateAndKeepsItsBits) {
  Random random(OriginKey(2));
  Results results;
  for (int i = 0; i < kRounds; ++i) {
    for (const double x : {random.Uniform(-750, 715), random.Uniform(-746, -707),
                           random.Uniform(709.7, 709.8), AnyNumber(random, -60, 8)})
      results.Add(PortableExp(x), expl(x), x);
  }
  results.Expect(0.52, 0x4b44f1639fe5bcd4);
}

TEST(PortablePow, IsAccurateAndKeepsItsBits) {
  Random random(OriginKey(3));
  Results results;
  for (int i = 0; i < kRounds / 2; ++i) {
    for (const double x : {std::abs(AnyNumber(random)), 1 + AnyNumber(random, -52, -2),
                           random.Uniform(0.98, 1.02), random.Uniform(0, 10)}) {
      // The results run from underflow to overflow.
      const double y = random.Uniform(-750, 715) / PortableLog(x);
      results.Add(PortablePow(x, y), powl(x, y), x, y);
      const double whole = std::floor(y);
      results.Add(PortablePow(-x, whole), powl(-x, whole), -x, whole);
    }
  }
  results.Expect(0.53, 0xf267b9580109748f);
}

TEST(PortablePow, IsExactWhereADoubleHoldsTheResult) {
  for (int k = -1080; k < 1030; ++k) ASSERT_EQ(PortablePow(2, k), std::ldexp(1, k)) << k;
  double power_of_ten = 1;
  for (int k = 0; k <= 22; ++k, power_of_ten *= 10) {
    EXPECT_EQ(PortablePow(10, k), power_of_ten);
    EXPECT_EQ(PortablePow(10, -k), 1 / power_of_ten);
  }
  for (int base = 2; base < 1000; ++base) {
    double power = base;
    for (int k = 1; power < 0x1p53; ++k, power *= base) {
      ASSERT_EQ(PortablePow(base, k), power);
      ASSERT_EQ(PortablePow(base * base, k / 2.0), power);
    }
  }
}

TEST(PortablePow, AgreesWithTheBasicOperations) {
  Random random(OriginKey(4));
  for (int i = 0; i < kRounds; ++i) {
    const double x = AnyNumber(random);
    ASSERT_EQ(PortablePow(x, 1), x);
    ASSERT_EQ(PortablePow(x, 2), x * x);
    ASSERT_EQ(PortablePow(x, -1), 1 / x);
    ASSERT_EQ(PortablePow(std::abs(x), 0.5), std::sqrt(std::abs(x)));
  }
}

TEST(PortableSinAndCos, AreAccurateAndKeepTheirBits) {
  Random random(OriginKey(5));
  Results sines;
  Results cosines;
  const auto add = [&](double x) {
    sines.Add(PortableSin(x), sinl(x), x);
    cosines.Add(PortableCos(x), cosl(x), x);
  };
  add(0x1.6ac5b262ca1ffp+849);  // the double that is nearest to a multiple of π/2
  for (int i = 0; i < kRounds; ++i) {
    add(AnyNumber(random));
    add(AnyNumber(random, -30, 24));
    add(random.Uniform(-7, 7));
    const double multiple = std::floor(AnyNumber(random, 0, 30)) * (std::numbers::pi / 2);
    add(multiple);
    add(multiple + AnyNumber(random, -40, -20));
  }
  sines.Expect(0.9, 0xec761997e6cc4124);
  cosines.Expect(0.9, 0x95ce6138faa5366a);
}

TEST(PortableAtan2, IsAccurateAndKeepsItsBits) {
  Random random(OriginKey(6));
  Results results;
  for (int i = 0; i < kRounds; ++i) {
    const double x = AnyNumber(random);
    const double between_table_entries = (random.Below(64) + 0.5) / 64;
    for (const double y : {AnyNumber(random), x * AnyNumber(random, -70, 70),
                           x * random.Uniform(-2, 2), x * between_table_entries})
      results.Add(PortableAtan2(y, x), atan2l(y, x), y, x);
  }
  results.Expect(0.51, 0xdee4fa12a71a8ac2);
}

// Zeros, infinities, NaNs and ones must match to the bit, and the rest to 1 ulp.
bool Matches(double result, long double truth) {
  const auto rounded = static_cast<double>(truth);
  if (std::isnan(truth)) return BitsOf(result) == BitsOf(kNan);
  if (rounded == 0 || std::isinf(rounded) || std::abs(truth) == 1)
    return BitsOf(result) == BitsOf(rounded);
  return std::nextafter(rounded, result) == result;
}

TEST(PortableFunctions, TreatSpecialValuesAsTheCLibraryDoes) {
  std::vector<double> values;
  for (const double x :
       {0.0, kSmallest, 0x1p-1022, 1e-200, 0.5, 1 - 0x1p-53, 1.0, 1 + 0x1p-52, 2.0, 2.5, 3.0, 710.0,
        746.0, 0x1p53 - 1, 0x1p53, 0x1p64, kLargest, kInfinity, kNan})
    values.insert(values.end(), {x, -x});
  for (const double x : values) {
    EXPECT_TRUE(Matches(PortableExp(x), expl(x))) << x;
    EXPECT_TRUE(Matches(PortableSin(x), sinl(x))) << x;
    EXPECT_TRUE(Matches(PortableCos(x), cosl(x))) << x;
    for (const double y : values) {
      EXPECT_TRUE(Matches(PortablePow(x, y), powl(x, y))) << x << ", " << y;
      EXPECT_TRUE(Matches(PortableAtan2(y, x), atan2l(y, x))) << y << ", " << x;
    }
  }
  EXPECT_EQ(PortableAtan2(0, -1), std::numbers::pi);
  EXPECT_EQ(PortableAtan2(1, 0), std::numbers::pi / 2);
}

// Boost would otherwise work in long double, which is slower to compile and to run.
using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
using Draw = std::function<double(Random&)>;
using Cdf = std::function<double(double)>;

constexpr int kDraws = 50'000;

// Pearson's test, which the right distribution fails once in a million.
::testing::AssertionResult CountsFit(const std::vector<int>& counts,
                                     const std::vector<double>& chances) {
  double statistic = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const double expected = kDraws * chances[i];
    statistic += (counts[i] - expected) * (counts[i] - expected) / expected;
  }
  const auto freedom = static_cast<double>(counts.size() - 1);
  const double p = boost::math::gamma_q(freedom / 2, statistic / 2, InDoubles());
  return ::testing::AssertionResult(p > 1e-6) << "chi-squared " << statistic << " on " << freedom;
}

// Earlier draws give the edges of the bins, so any distribution will do, discrete or not.
::testing::AssertionResult Fits(const Draw& draw, const Cdf& cdf) {
  Random random(OriginKey(7));
  std::vector<double> samples(1000);
  for (double& sample : samples) sample = draw(random);
  std::sort(samples.begin(), samples.end());
  std::vector<double> edges;
  std::vector<double> chances;
  double below = 0;
  for (std::size_t i = 0; i < samples.size(); i += i < 10 || i >= 990 ? 3 : 20) {
    const double up_to = cdf(samples[i]);
    if (std::min(up_to - below, 1 - up_to) * kDraws < 20) continue;
    edges.push_back(samples[i]);
    chances.push_back(up_to - below);
    below = up_to;
  }
  if (edges.empty()) return ::testing::AssertionFailure() << "the draws give only one bin";
  chances.push_back(1 - below);
  std::vector<int> counts(chances.size());
  for (int i = 0; i < kDraws; ++i) {
    const double x = draw(random);
    if (std::isnan(x)) return ::testing::AssertionFailure() << "a draw is NaN";
    ++counts[std::lower_bound(edges.begin(), edges.end(), x) - edges.begin()];
  }
  return CountsFit(counts, chances);
}

template <class Result, class... Parameters>
Draw DrawsOf(Result (Random::*member)(Parameters...), std::type_identity_t<Parameters>... values) {
  return [=](Random& random) { return static_cast<double>((random.*member)(values...)); };
}

Cdf NormalCdf(double mean, double sd) {
  return [=](double x) { return std::erfc((mean - x) / sd / std::numbers::sqrt2) / 2; };
}

Cdf PoissonCdf(double mean) {
  return [=](double k) { return boost::math::gamma_q(k + 1, mean, InDoubles()); };
}

Cdf BinomialCdf(double trials, double chance) {
  return [=](double k) {
    return k == trials ? 1 : boost::math::ibetac(k + 1, trials - k, chance, InDoubles());
  };
}

Cdf GammaCdf(double shape, double scale) {
  return [=](double x) { return boost::math::gamma_p(shape, x / scale, InDoubles()); };
}

// Many draws of a small shape round to 0 or 1, so no bin ends there.
Cdf BetaCdf(double a, double b) {
  return [=](double x) {
    return x < 1e-300 || x > 1 - 1e-12 ? 0 : boost::math::ibeta(a, b, x, InDoubles());
  };
}

Cdf LogNormalCdf(double mu, double sigma) {
  return [normal = NormalCdf(mu, sigma)](double x) { return normal(std::log(x)); };
}

Cdf WeibullCdf(double shape, double scale) {
  return [=](double x) { return -std::expm1(-std::exp(shape * (std::log(x) - std::log(scale)))); };
}

TEST(RandomDraws, PoissonFits) {
  for (const double mean : {0.02, 1.0, 9.99, 10.0, 14.04, 30.86, 1000.5, 1e7})
    EXPECT_TRUE(Fits(DrawsOf(&Random::Poisson, mean), PoissonCdf(mean))) << mean;
  for (const double mean : {1e15, 9e18})
    EXPECT_TRUE(Fits(DrawsOf(&Random::Poisson, mean), NormalCdf(mean, std::sqrt(mean)))) << mean;
}

TEST(RandomDraws, BinomialFits) {
  const std::vector<std::pair<int, double>> cases = {
      {1, 0.3},  {5, 0.5},    {19, 0.5},  {20, 0.5},   {40, 0.24},
      {30, 0.9}, {101, 0.10}, {100, 0.7}, {5000, 0.4}, {10'000'000, 0.999}};
  for (const auto& [n, p] : cases)
    EXPECT_TRUE(Fits(DrawsOf(&Random::Binomial, n, p), BinomialCdf(n, p))) << n << ", " << p;
  for (const double mean : {3.0, 50.0})
    EXPECT_TRUE(Fits(DrawsOf(&Random::Binomial, kMostTrials, mean / 0x1p63), PoissonCdf(mean)));
  for (const double p : {0.001, 0.5, 0.75}) {
    EXPECT_TRUE(Fits(DrawsOf(&Random::Binomial, kMostTrials, p),
                     NormalCdf(0x1p63 * p, std::sqrt(0x1p63 * p * (1 - p)))));
  }
}

TEST(RandomDraws, CountsTooLargeForADoubleKeepTheirLowBits) {
  const Cdf even = [](double k) { return (k + 1) / 8; };
  EXPECT_TRUE(Fits([](Random& r) { return r.Poisson(9e18) % 8; }, even));
  EXPECT_TRUE(Fits([](Random& r) { return r.Binomial(kMostTrials, 0.4) % 8; }, even));
}

TEST(RandomDraws, GammaFits) {
  for (const double shape : {0.02, 0.5, 0.999, 1.0, 2.5, 100.0, 1e6})
    EXPECT_TRUE(Fits(DrawsOf(&Random::Gamma, shape, 3), GammaCdf(shape, 3))) << shape;
  EXPECT_TRUE(Fits(DrawsOf(&Random::Gamma, 1e22, 1), NormalCdf(1e22, 1e11)));
  // Many of these are in range only because of the scale. The CDF is its series' first term.
  EXPECT_TRUE(Fits(DrawsOf(&Random::Gamma, 0.001, 1e300), [](double x) {
    if (x < 1e-300 || x > 1e290) return 0.0;
    return std::exp(0.001 * (std::log(x) - std::log(1e300))) / std::tgamma(1.001);
  }));
}

TEST(RandomDraws, BetaFits) {
  const std::vector<std::pair<double, double>> cases = {
      {1, 1}, {2, 5}, {0.5, 0.5}, {0.3, 4}, {4, 0.3}, {0.002, 0.005}, {1e5, 3e5}};
  for (const auto& [a, b] : cases)
    EXPECT_TRUE(Fits(DrawsOf(&Random::Beta, a, b), BetaCdf(a, b))) << a << ", " << b;
  // In the limit every draw is 0 or 1.
  EXPECT_TRUE(Fits(DrawsOf(&Random::Beta, kSmallest, 3 * kSmallest),
                   [](double x) { return x < 1 ? 0.75 : 1; }));
}

TEST(RandomDraws, LogNormalFits) {
  EXPECT_TRUE(Fits(DrawsOf(&Random::LogNormal, 1, 0.25), LogNormalCdf(1, 0.25)));
  EXPECT_TRUE(Fits(DrawsOf(&Random::LogNormal, -50, 100), LogNormalCdf(-50, 100)));
}

TEST(RandomDraws, WeibullFits) {
  for (const double shape : {0.1, 0.5, 1.0, 2.0, 3.7, 500.0})
    EXPECT_TRUE(Fits(DrawsOf(&Random::Weibull, shape, 4), WeibullCdf(shape, 4))) << shape;
  EXPECT_TRUE(Fits(DrawsOf(&Random::Weibull, 0.005, 1e200),
                   [](double x) { return x < 1e-300 ? 0 : WeibullCdf(0.005, 1e200)(x); }));
}

TEST(RandomDraws, TheTestOfFitRejectsAWrongParameter) {
  EXPECT_FALSE(Fits(DrawsOf(&Random::Poisson, 30), PoissonCdf(30.3)));
  EXPECT_FALSE(Fits(DrawsOf(&Random::Binomial, 100, 0.3), BinomialCdf(101, 0.3)));
  EXPECT_FALSE(Fits(DrawsOf(&Random::Gamma, 2.5, 3), GammaCdf(2.6, 3)));
  EXPECT_FALSE(Fits(DrawsOf(&Random::Beta, 2, 5), BetaCdf(2, 5.2)));
  EXPECT_FALSE(Fits(DrawsOf(&Random::LogNormal, 1, 0.25), LogNormalCdf(1, 0.26)));
  EXPECT_FALSE(Fits(DrawsOf(&Random::Weibull, 2, 4), WeibullCdf(2.1, 4)));
}

TEST(RandomDraws, HandleTheEndsOfTheirRanges) {
  Random random(OriginKey(8));
  for (int i = 0; i < 100; ++i) {
    ASSERT_EQ(random.Poisson(0), 0);
    ASSERT_EQ(random.Poisson(kSmallest), 0);
    ASSERT_EQ(random.Binomial(0, 0.5), 0);
    ASSERT_EQ(random.Binomial(kMostTrials, 0), 0);
    ASSERT_EQ(random.Binomial(kMostTrials, 1), kMostTrials);
    ASSERT_EQ(random.LogNormal(0, 0), 1);
    ASSERT_EQ(random.Beta(kLargest, kLargest), 0.5);
    for (const double a : {kSmallest, 1e-300, 1e-3, 1.0, 1e300, kLargest}) {
      ASSERT_EQ(random.Gamma(a, 0), 0);
      ASSERT_EQ(random.Weibull(a, 0), 0);
      for (const double b : {kSmallest, 1.0, kLargest}) {
        ASSERT_GE(random.Gamma(a, b), 0);
        ASSERT_GE(random.Weibull(a, b), 0);
        ASSERT_GE(random.LogNormal(a, b), 0);
        ASSERT_NEAR(random.Beta(a, b), 0.5, 0.5);
      }
    }
  }
}

TEST(RandomDraws, WeightedFitsAndNeverChoosesAWeightOfZero) {
  const Cdf cdf = [](double index) {
    return std::array{0.0, 0.1, 0.1, 0.7, 1.0, 1.0}.at(static_cast<std::size_t>(index));
  };
  for (const double unit : {1.0, kSmallest, 1e307}) {
    const std::vector<double> weights = {0, unit, 0, 6 * unit, 3 * unit, 0};
    const Draw draw = [&](Random& random) {
      const std::size_t index = random.Weighted(weights);
      return weights.at(index) == 0 ? kNan : static_cast<double>(index);
    };
    EXPECT_TRUE(Fits(draw, cdf)) << unit;
  }
  const std::list<std::string> words = {"", "a", "", "abcdef", "abc", ""};
  const auto length = [](const std::string& word) { return word.size(); };
  EXPECT_TRUE(Fits([&](Random& r) { return r.Weighted(words, length); }, cdf));
  EXPECT_TRUE(Fits([](Random& r) { return r.Weighted({0, 1, 0, 6, 3, 0}); }, cdf));
  EXPECT_FALSE(Fits([](Random& r) { return r.Weighted({0, 1.1, 0, 6, 3, 0}); }, cdf));
}

TEST(RandomDraws, PickFitsAndReturnsACopy) {
  struct Squares {
    int size() const { return 7; }
    int operator[](int i) const { return i * i; }
  };
  EXPECT_TRUE(Fits([](Random& r) { return r.Pick(Squares()); },
                   [](double x) { return (std::sqrt(x) + 1) / 7; }));
  Random random(OriginKey(9));
  const std::string long_word(100, 'x');
  const auto& picked = random.Pick(std::vector(3, long_word));
  EXPECT_EQ(picked, long_word);
  EXPECT_TRUE(random.Pick(std::vector(3, true)));
}

TEST(RandomDraws, ShuffleMakesEachOrderEquallyLikely) {
  Random random(OriginKey(10));
  std::map<std::string, int> orders;
  for (int i = 0; i < kDraws; ++i) {
    std::string letters = "abcd";
    random.Shuffle(letters);
    ++orders[letters];
  }
  std::vector<int> counts;
  counts.reserve(orders.size());
  for (const auto& [order, count] : orders) counts.push_back(count);
  ASSERT_EQ(counts.size(), 24);
  EXPECT_TRUE(CountsFit(counts, std::vector(24, 1.0 / 24)));
}

TEST(RandomDraws, ShuffleTakesEmptyRangesProxiesAndElementsThatOnlyMove) {
  Random random(OriginKey(11));
  random.Shuffle(std::vector<int>());
  std::vector<bool> bits = {true, true, false, false, false};
  random.Shuffle(bits);
  EXPECT_EQ(std::count(bits.begin(), bits.end(), true), 2);
  std::array<std::unique_ptr<int>, 5> owners = {std::make_unique<int>()};
  random.Shuffle(owners);
  EXPECT_EQ(std::count(owners.begin(), owners.end(), nullptr), 4);
}

TEST(RandomDraws, KeepTheirBits) {
  // `size` runs over many orders of magnitude, to reach each branch.
  const auto expect_hash = [](double (*draw)(Random&, double size), std::uint64_t pinned) {
    Random random(OriginKey(12));
    std::uint64_t hash = 0;
    for (int i = 0; i < kRounds; ++i)
      hash = Mix(hash + BitsOf(draw(random, std::abs(AnyNumber(random, -12, i % 2 ? 8 : 61)))));
    EXPECT_EQ(hash, pinned) << std::hex << "pin 0x" << hash;
  };
  expect_hash([](Random& r, double size) { return r.Exponential(size); }, 0x6ab50e074d1346ca);
  expect_hash([](Random& r, double size) { return r.Normal(1, size); }, 0x5744a9055657f222);
  expect_hash([](Random& r, double size) { return static_cast<double>(r.Poisson(size)); },
              0xd1c919810daeee78);
  expect_hash(
      [](Random& r, double size) {
        return static_cast<double>(r.Binomial(std::llround(size), r.Uniform()));
      },
      0x23bde3eb77e009e2);
  expect_hash([](Random& r, double size) { return r.Gamma(size, 3); }, 0xe484411c61c5f593);
  expect_hash([](Random& r, double size) { return r.Beta(size, r.Uniform(0.1, 3)); },
              0x98145c75bafea348);
  expect_hash([](Random& r, double size) { return r.LogNormal(1, size); }, 0xf61aa3f191fac8dd);
  expect_hash([](Random& r, double size) { return r.Weibull(size, 3); }, 0x2e7083a1f110c359);
  expect_hash([](Random& r, double size) { return static_cast<double>(r.Weighted({1, size, 2})); },
              0x5703894bba410358);
  expect_hash([](Random& r, double size) { return r.Pick(std::array{1.0, size, 2.0}); },
              0x6e1315e31ff95802);
  expect_hash(
      [](Random& r, double size) {
        std::array values = {1.0, 2.0, 3.0, size};
        r.Shuffle(values);
        return values[0] - values[1] / 8;
      },
      0x09a361049bb97b79);
}

TEST(RandomDraws, RefuseBadParameters) {
  const auto expect_refusal = [](const Draw& draw, const std::string& cause) {
    Random random(OriginKey(13));
    EXPECT_THAT([&] { draw(random); }, ::testing::ThrowsMessage<ModelError>("Random::" + cause));
  };
  const std::vector<std::pair<Draw, std::string>> cases = {
      {DrawsOf(&Random::Poisson, -1), "Poisson needs a mean from 0 to 9e18, not -1"},
      {DrawsOf(&Random::Poisson, 1e19), "Poisson needs a mean from 0 to 9e18, not 1e+19"},
      {DrawsOf(&Random::Poisson, kNan), "Poisson needs a mean from 0 to 9e18, not nan"},
      {DrawsOf(&Random::Binomial, -3, 0.5), "Binomial needs 0 or more trials, not -3"},
      {DrawsOf(&Random::Binomial, 3, 1.5), "Binomial needs a chance from 0 to 1, not 1.5"},
      {DrawsOf(&Random::Binomial, 3, kNan), "Binomial needs a chance from 0 to 1, not nan"},
      {DrawsOf(&Random::Gamma, 0, 1), "Gamma needs a finite shape above 0, not 0"},
      {DrawsOf(&Random::Gamma, 1, -2), "Gamma needs a finite scale of 0 or more, not -2"},
      {DrawsOf(&Random::Beta, kNan, 1), "Beta needs a finite shape a above 0, not nan"},
      {DrawsOf(&Random::Beta, 1, kInfinity), "Beta needs a finite shape b above 0, not inf"},
      {DrawsOf(&Random::LogNormal, kNan, 1), "LogNormal needs a finite mu, not nan"},
      {DrawsOf(&Random::LogNormal, 0, -1), "LogNormal needs a finite sigma of 0 or more, not -1"},
      {DrawsOf(&Random::Weibull, -1, 1), "Weibull needs a finite shape above 0, not -1"},
      {DrawsOf(&Random::Weibull, 1, kNan), "Weibull needs a finite scale of 0 or more, not nan"}};
  for (const auto& [draw, cause] : cases) expect_refusal(draw, cause);

  const auto weighted = [](const std::vector<double>& weights) {
    return [=](Random& r) { return r.Weighted(weights); };
  };
  expect_refusal(weighted({}), "Weighted needs at least one weight, not an empty range");
  expect_refusal(weighted({0, 0}), "Weighted needs a weight above 0, not 2 weights of 0");
  expect_refusal(weighted({3, -1}),
                 "Weighted needs finite weights of 0 or more, not -1 at index 1");
  expect_refusal(weighted({kNan}),
                 "Weighted needs finite weights of 0 or more, not nan at index 0");
  expect_refusal(weighted({1e308, 1e308}), "Weighted needs weights with a finite sum, not inf");
  expect_refusal(
      [](Random& r) {
        return r.Weighted(std::array{0}, [left = 1](int) mutable { return left--; });
      },
      "Weighted reads the weights twice, and they changed in between");
  expect_refusal([](Random& r) { return r.Pick(std::vector<int>()); },
                 "Pick needs at least one element, not an empty range");
}

TEST(Philox, GivesTheBlocksOfRandom123) {
  Random random(OriginKey(1));
  const auto word = [&]() -> std::uint64_t {
    return random.Pick(std::array<std::uint64_t, 4>{0, ~std::uint64_t{0}, random(), random()});
  };
  for (int i = 0; i < 10'000; ++i) {
    const PhiloxBlock block{word(), word()};
    const std::uint64_t key = word();
    const auto theirs = r123::Philox2x64_R<7>()({{block.first, block.second}}, {{key}});
    const PhiloxBlock ours = Philox<7>(block, key);
    ASSERT_EQ(std::pair(ours.first, ours.second), std::pair(theirs[0], theirs[1]));
  }
}

}  // namespace maths_test
}  // namespace
}  // namespace pdesmas::detail
