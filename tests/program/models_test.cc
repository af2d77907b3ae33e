// The shipped models against independent references.
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <random>
#include <sstream>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;
using ::testing::StartsWith;

struct Reference {
  std::size_t time;
  std::size_t column;
  double mean;
  double sd;
};

class Models : public ProgramTest {
 protected:
  // Both our runs and the reference's are samples, so allow 3.5 standard errors of the difference.
  void ExpectLike(const std::string& model, int seeds,
                  const std::vector<Reference>& references) const {
    std::vector<std::vector<std::vector<double>>> runs;
    for (int seed = 1; seed <= seeds; ++seed) {
      Summary(model + " --out out --force --seed " + std::to_string(seed));
      runs.push_back(ReadNumbers("out/series.csv"));
    }
    for (const auto& [time, column, mean, sd] : references) {
      double sum = 0;
      double squares = 0;
      for (const auto& run : runs) {
        sum += run[time][column];
        squares += run[time][column] * run[time][column];
      }
      const double our_sd = std::sqrt((squares - sum * sum / seeds) / (seeds - 1));
      SCOPED_TRACE("time " + std::to_string(time) + ", column " + std::to_string(column));
      EXPECT_NEAR(sum / seeds, mean, 3.5 * sd * std::sqrt(2.0 / seeds));
      EXPECT_NEAR(std::log(our_sd / sd), 0, 3.5 / std::sqrt(seeds - 1));
    }
  }
};

TEST_F(Models, BoidsMatchTheHandWrittenFlock) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit;
  std::ostringstream start;
  start << "id,x,y,vx,vy\n";
  for (int id = 1200; id > 0; id -= 3) {
    start << id << ',' << 150 * unit(random) << ',' << 150 * unit(random) << ','
          << 2 * unit(random) - 1 << ',' << 2 * unit(random) - 1 << '\n';
  }
  Write("start.csv", start.str());
  ASSERT_EQ(Shell("flocking 400 150 15 50 start.csv expected.csv").status, 0);
  Summary("boids --set start=start.csv --until 50 --threads 2 --engine time-warp --out out");
  EXPECT_THAT(Read("out/agents.csv"), StartsWith("id,x,y,vx,vy\n3,"));
  const auto expected = ReadNumbers("expected.csv");
  const auto actual = ReadNumbers("out/agents.csv");
  ASSERT_EQ(actual.size(), 400);
  // The two programs sum over neighbours in different orders, so their rounding differs.
  for (std::size_t i = 0; i < actual.size(); ++i)
    EXPECT_THAT(actual[i], Pointwise(DoubleNear(1e-9), expected.at(i)));
}

TEST_F(Models, BoidsPolariseAsInMesa) {
  ExpectLike("boids --set activation=random", 30, {{50, 1, 0.071, 0.049}, {100, 1, 0.152, 0.073}});
}

TEST_F(Models, ABoidAtRestStaysThere) {
  Write("start.csv", "id,x,y,vx,vy\n7,1,2,0,0\n");
  Summary("boids --set start=start.csv --out out");
  EXPECT_THAT(ReadNumbers("out/agents.csv"), ElementsAre(ElementsAre(7, 1, 2, 0, 0)));
}

TEST_F(Models, PredatorPreyMatchesMesa) {
  ExpectLike("predator-prey", 40,
             {{10, 1, 675.6, 29.6},
              {10, 2, 79.7, 11.8},
              {10, 3, 1037.2, 42.5},
              {25, 1, 895.2, 51.3},
              {25, 2, 112.1, 21.5},
              {25, 3, 777.3, 44.3},
              {50, 1, 776.8, 54.2},
              {50, 2, 214.3, 36.7},
              {50, 3, 878.6, 55.5},
              {100, 1, 586.8, 73.2},
              {100, 2, 332.8, 41.5},
              {100, 3, 1109.4, 91.9}});
}

TEST_F(Models, SamplesGoOnWhenEveryAnimalHasDied) {
  const nlohmann::json summary =
      Summary("predator-prey --set sheep=0 --threads 2 --engine time-warp --out out");
  EXPECT_EQ(summary["stop_reason"], "no_events");
  EXPECT_THAT(ReadNumbers("out/series.csv").back(), ElementsAre(100, 0, 0, 2500));
  EXPECT_EQ(Read("out/agents.csv"), "id,kind,x,y\n");
}

TEST_F(Models, PholdKeepsItsRate) {
  const nlohmann::json summary = Summary("phold --until 50");
  EXPECT_NEAR(summary["committed"].get<double>(), 1024 * 16 * 50 / 1.1, 5000);
  EXPECT_EQ(summary["stop_reason"], "until");
}

TEST_F(Models, ThinkingTakesTimeAndChangesNothing) {
  const nlohmann::json thinking = Summary("boids --until 2 --set think_us=100 --threads 1");
  EXPECT_EQ(thinking["digest"], Summary("boids --until 2")["digest"]);
  EXPECT_GT(thinking["wall_seconds"], 0.9 * 800 * 100e-6);
}

}  // namespace
}  // namespace pdesmas::testing
