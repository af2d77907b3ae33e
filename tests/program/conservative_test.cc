#include <gmock/gmock.h>

#include <cmath>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using Conservative = ProgramTest;

TEST_F(Conservative, EnginesGiveTheSequentialDigestAndKeepNoHistory) {
  for (const std::string model :
       {"phold --until 10", "boids --until 20", "qnet --until 10 --set components=4",
        "manet --until 20", "predator-prey --until 1", "pcs --set side=3 --until 2"}) {
    const nlohmann::json expected = Summary(model + " --engine sequential")["digest"];
    for (const std::string flags : {"conservative --threads 3", "conservative --ranks 2",
                                    "null-message --threads 3", "null-message --ranks 2"}) {
      for (const std::string prediction : {"forwarding", "local", "cumulative"}) {
        std::string arguments = model;
        const nlohmann::json summary =
            Summary(arguments.append(" --engine " + flags).append(" --prediction " + prediction));
        EXPECT_EQ(summary["digest"], expected) << arguments;
        EXPECT_EQ(summary["peak_history"], 0) << arguments;
        EXPECT_GT(summary["window_size"], 0) << arguments;
        if (!model.starts_with("qnet") && flags.ends_with("ranks 2")) break;
      }
    }
  }
}

TEST_F(Conservative, WindowsAreAsWideAsTheLookahead) {
  const nlohmann::json phold = Summary("phold --until 20 --engine conservative --threads 2");
  EXPECT_NEAR(phold["window_size"], 0.1, 0.01);
  EXPECT_NEAR(phold["window_events"], 1490, 150);
  EXPECT_GT(Summary("phold --until 20 --engine null-message --threads 2")["null_messages"], 200);

  const auto window = [&](const std::string& prediction) {
    return Summary(
               "qnet --until 10 --set times=exponential --engine conservative --threads 4 "
               "--prediction " +
               prediction)["window_size"]
        .get<double>();
  };
  EXPECT_GT(window("cumulative"), window("local"));
  EXPECT_GT(window("forwarding"), 5 * window("local"));
}

TEST_F(Conservative, QnetAgreesWithMeanValueAnalysis) {
  // By symmetry each of the 16 servers has the same queue.
  double queue = 0;
  double throughput = 0;
  for (int jobs = 1; jobs <= 64; ++jobs) {
    const double response = 0.7 * (1 + queue);
    throughput = jobs / (response + 0.3);
    queue = throughput / 16 * response;
  }
  Summary(
      "qnet --set nodes=16 --set times=exponential --until 2200 --sample-every 200 --replications "
      "10 --out out");
  // Measure from time 200 on, after the warm-up.
  const auto rows = ReadNumbers("out/series.csv");
  double sum = 0;
  double squares = 0;
  for (std::size_t run = 0; run < 10; ++run) {
    const double rate = (rows[12 * run + 11][3] - rows[12 * run + 1][3]) / 2000;
    sum += rate;
    squares += rate * rate;
  }
  const double half_width = 2.262 * std::sqrt((squares - sum * sum / 10) / 9 / 10);
  EXPECT_NEAR(sum / 10, throughput, half_width);
  EXPECT_LT(half_width, 0.01 * throughput);
}

}  // namespace
}  // namespace pdesmas::testing
