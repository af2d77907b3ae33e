#include <gmock/gmock.h>

#include <Eigen/Core>
#include <cmath>
#include <map>
#include <random>
#include <set>
#include <unordered_map>

#include "core/math/exact_sum.h"
#include "core/math/random.h"
#include "core/serial/flat.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

using ::testing::ElementsAre;

TEST(PortableLog, IsWithinTwoUlp) {
  Random random(OriginKey(1));
  for (int i = 0; i < 200'000; ++i) {
    const double x =
        std::ldexp(random.Uniform(0.5, 1.5), i % 2 == 0 ? 0 : random.Below(2090) - 1070);
    const auto exact = static_cast<double>(std::log(static_cast<long double>(x)));
    ASSERT_LE(std::abs(PortableLog(x) - exact),
              2 * (std::nextafter(std::abs(exact), HUGE_VAL) - std::abs(exact)))
        << x;
  }
  EXPECT_EQ(PortableLog(1), 0);
  EXPECT_EQ(PortableLog(0), -HUGE_VAL);
}

TEST(Random, DrawsHaveTheRightMoments) {
  constexpr int kDraws = 200'000;
  // The first draws of many streams, as that is how a model uses them.
  const auto expect_moments = [](auto draw, double mean, double sd) {
    double sum = 0;
    double squares = 0;
    for (std::uint64_t agent = 0; agent < kDraws; ++agent) {
      Random random({Time(1), 0, 2, AgentId{agent}});
      const double x = draw(random);
      sum += x;
      squares += (x - mean) * (x - mean);
    }
    EXPECT_NEAR(sum / kDraws, mean, 4 * sd / std::sqrt(kDraws));
    EXPECT_NEAR(std::sqrt(squares / kDraws), sd, 0.015 * sd);
  };
  expect_moments([](Random& r) { return r.Uniform(2, 5); }, 3.5, std::sqrt(0.75));
  expect_moments([](Random& r) { return r.Exponential(3); }, 3, 3);
  expect_moments([](Random& r) { return r.Normal(-1, 2); }, -1, 2);
  expect_moments([](Random& r) { return r.Below(6); }, 2.5, std::sqrt(35.0 / 12));
  expect_moments([](Random& r) { return r.Chance(0.2) ? 1 : 0; }, 0.2, 0.4);
}

double SumOf(const std::vector<double>& terms) {
  ExactSum sum;
  for (const double term : terms) sum.Add(term);
  return sum.Total();
}

TEST(Random, ExponentialHasTheRightDistributionOutToItsTail) {
  const Ziggurat& layers = kExponentialZiggurat;
  EXPECT_NEAR(layers.height[1], std::exp(-layers.width[1]), 1e-17);
  EXPECT_NEAR(layers.width[255] * (1 - layers.height[255]), layers.width[0] * layers.height[1],
              1e-12);

  constexpr int kDraws = 4'000'000;
  Random random(OriginKey(3));
  std::map<double, double> above = {{0.01, 0}, {0.06, 0}, {0.5, 0}, {1, 0},
                                    {3, 0},    {7, 0},    {7.7, 0}, {10, 0}};
  for (int i = 0; i < kDraws; ++i) {
    const double draw = random.Exponential(2) / 2;
    for (auto it = above.begin(); it != above.end() && draw > it->first; ++it) ++it->second;
  }
  for (const auto& [x, count] : above) {
    const double chance = std::exp(-x);
    EXPECT_NEAR(count, kDraws * chance, 4 * std::sqrt(kDraws * chance * (1 - chance))) << x;
  }
}

TEST(ExactSum, RoundsOnlyOnce) {
  EXPECT_EQ(SumOf({}), 0);
  EXPECT_EQ(SumOf({1e300, 0.1, -1e300}), 0.1);
  EXPECT_EQ(SumOf({1e308, 1e308, -1e308, -1.5e308}), 1e308 - 1.5e308);
  EXPECT_EQ(SumOf({5e-324, 5e-324}), 1e-323);
  EXPECT_EQ(SumOf({1, 0x1p-53}), 1);
  EXPECT_EQ(SumOf({1, 0x1p-53, 0x1p-900}), 1 + 0x1p-52);
  EXPECT_EQ(SumOf(std::vector(10, 0.1)), 1);
  EXPECT_EQ(SumOf({-HUGE_VAL, 3}), -HUGE_VAL);
  EXPECT_TRUE(std::isnan(SumOf({HUGE_VAL, -HUGE_VAL})));
}

TEST(ExactSum, AddsInBulkExactly) {
  Random random(OriginKey(1));
  for (int trial = 0; trial < 2000; ++trial) {
    const int lowest = random.Below(2100) - 1080;
    const int spread = 1 << random.Below(9);
    std::vector<double> terms(random.Below(600U));
    for (double& term : terms)
      term = std::ldexp(random.Uniform(-1, 1), std::min(1023, lowest + random.Below(spread)));
    ExactSum difference;
    for (const double term : terms) difference.Add(term, -1);
    difference.AddAll(terms);
    ASSERT_EQ(difference.Total(), 0) << trial;
  }
  std::vector<double> odd = {1, NAN};
  ExactSum sum;
  sum.AddAll(odd);
  EXPECT_TRUE(std::isnan(sum.Total()));
}

TEST(ExactSum, MergesAndTakesTermsOutAgain) {
  ExactSum a;
  ExactSum b;
  a.Add(0.3);
  a.Add(NAN);
  b.Add(-7.25e20);
  a.Merge(b);
  a.Add(NAN, -1);
  a.Add(-7.25e20, -1);
  EXPECT_EQ(a.Total(), 0.3);
}

struct Everything {
  std::string name;
  std::vector<bool> bits;
  std::map<int, std::vector<double>> table;
  std::set<std::pair<int, AgentId>> pairs;
  std::optional<Time> when;
  std::variant<int, std::string> either;
  std::array<std::string, 2> words;
  Eigen::VectorXd weights;
  PDESMAS_FIELDS(name, bits, table, pairs, when, either, words, weights)
  bool operator==(const Everything&) const = default;
};

TEST(Serialise, RoundTripsAndRefusesWhatIsCutOff) {
  const Everything value{"a",  {true, false}, {{1, {2.5}}, {2, {}}},   {{4, AgentId{5}}}, Time(6),
                         "or", {"b", "c"},    Eigen::Vector3d(7, 8, 9)};
  const Buffer bytes = Encoded(value);
  EXPECT_TRUE(Decoded<Everything>(bytes.bytes()) == value);
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(Decoded<Everything>(bytes.bytes().first(size)), std::runtime_error);
  }
}

TEST(Serialise, EqualHashMapsGiveEqualBytes) {
  std::unordered_map<int, int> rising;
  std::unordered_map<int, int> falling(1000);
  for (int i = 0; i < 50; ++i) {
    rising[i] = i;
    falling[49 - i] = 49 - i;
  }
  EXPECT_TRUE(SameBytes(Encoded(rising).bytes(), Encoded(falling).bytes()));
}

struct Padding {
  std::int8_t small = -3;
  Eigen::Vector2d v{0.1, 2};
  std::array<std::uint16_t, 2> pair{65535, 1};
  Time born{4};
  PDESMAS_FIELDS(small, v, pair, born)
};

TEST(Flat, ImagesHaveNoStrayBytesAndColumnsHaveNames) {
  alignas(Padding) std::array<std::byte, sizeof(Padding)> dirty{};
  dirty.fill(std::byte{0xff});
  const FlatImage image(*new (dirty.data()) Padding);
  EXPECT_EQ(image.bytes()[1], std::byte{0});
  std::vector<std::string> cells;
  for (const Column& column : ColumnsOf<Padding>()) {
    cells.push_back(column.name + "=" + FormatColumn(column, image.bytes().data()));
  }
  EXPECT_THAT(cells,
              ElementsAre("small=-3", "vx=0.1", "vy=2", "pair_0=65535", "pair_1=1", "born=4"));
}

TEST(Text, NumbersRoundTrip) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 10'000; ++i) {
    const auto number = std::bit_cast<double>(random());
    if (!std::isfinite(number)) continue;
    ASSERT_EQ(ParseFinite(FormatNumber(number)), number);
  }
  EXPECT_EQ(FormatNumber(100000), "100000");
  EXPECT_EQ(ParseWhole("1e5"), 100000);
  EXPECT_EQ(ParseWhole("9007199254740993"), 9007199254740993);
  for (const char* bad : {"", "1.5", "1x", "nan", "+-1", "0x10", "9223372036854775808"}) {
    EXPECT_EQ(ParseWhole(bad), std::nullopt) << bad;
  }
}

}  // namespace
}  // namespace pdesmas::detail
