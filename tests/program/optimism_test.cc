// State saving, stop conditions and uncertain messages, on the shipped models.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using Optimism = ProgramTest;

constexpr const char* kLightExplorers = "explorers --set change_us=0 --set coverage=0.5 ";

TEST_F(Optimism, EveryWayOfSavingGivesTheSequentialDigestOnEveryModel) {
  for (const std::string model :
       {"boids --set activation=asynchronous --until 10", "predator-prey --until 15",
        "phold --until 5", "qnet --until 10", "manet --until 10",
        "coupled --set coupling=full --set think_ms=0.2 --until 600", "pcs --set side=6 --until 20",
        kLightExplorers}) {
    const nlohmann::json expected = Summary(model + " --engine sequential")["digest"];
    for (const char* saving :
         {"copy", "periodic:interval=5", "adaptive", "incremental", "reverse"}) {
      const nlohmann::json summary =
          Summary(model + " --threads 3 --throttle none --state-saving " + saving);
      EXPECT_EQ(summary["digest"], expected) << model << " " << saving;
    }
  }
}

TEST_F(Optimism, TheSummarySaysHowEachKindIsSaved) {
  for (const std::string mode : {"periodic", "incremental", "reverse"}) {
    const nlohmann::json cell =
        Summary("pcs --until 20 --ranks 2 --state-saving " + mode)["saving_by_kind"]["cell"];
    EXPECT_EQ(cell["mode"], mode);
    EXPECT_FALSE(cell.contains("fallback"));
  }
  EXPECT_EQ(
      Summary("phold --until 1 --threads 2 --state-saving incremental")["saving_by_kind"]["lp"],
      (nlohmann::json{{"mode", "copy"}, {"fallback", "it has no tracked member"}}));
  EXPECT_THAT(Shell("pdesmas run phold --until 1 --threads 2 --state-saving reverse").out,
              ::testing::HasSubstr("lp falls back to copying: it has no undo"));
  ExpectError("pdesmas run pcs --state-saving periodic:interval=0", 2, {"interval", "'0'"});
  ExpectError("pdesmas run pcs --state-saving revers", 2, {"'reverse'"});
}

TEST_F(Optimism, CallsAreBlockedAsErlangsFormulaHasIt) {
  for (const auto& [channels, load] : {std::pair{20, 15.0}, {3, 4.0}}) {
    double erlang_b = 1;
    for (int n = 1; n <= channels; ++n) erlang_b = load * erlang_b / (n + load * erlang_b);
    // Long enough for the empty start not to matter.
    const nlohmann::json summary = Summary(
        "pcs --set handoffs=false --set side=2 --until 10000 --sample-every 1000 --replications 10 "
        "--set channels=" +
        std::to_string(channels) + " --set load=" + std::to_string(load));
    EXPECT_NEAR(summary["observables"]["blocking"], erlang_b,
                summary["observables_ci95"]["blocking"]);
    EXPECT_LT(summary["observables_ci95"]["blocking"], 0.03 * erlang_b);
  }
}

TEST_F(Optimism, AStopConditionEndsEveryLayoutAtItsFirstSample) {
  const std::string model = kLightExplorers;
  const nlohmann::json alone = Summary(model + "--engine sequential --out whole");
  EXPECT_EQ(alone["stop_reason"], "predicate");
  const auto series = ReadNumbers("whole/series.csv");
  EXPECT_EQ(series.back()[0], alone["time"]);
  EXPECT_GE(series.back()[1], 0.5);
  EXPECT_LT(series[series.size() - 2][1], 0.5);

  EXPECT_EQ(Summary(model + "--ranks 2 --threads 2 --out out")["digest"], alone["digest"]);
  EXPECT_EQ(nlohmann::json::parse(Shell("pdesmas resume out --until 1e5 --json").out)["digest"],
            alone["digest"]);
  EXPECT_EQ(Read("out/series.csv"), Read("whole/series.csv"));
}

TEST_F(Optimism, RunsThatStopAtDifferentTimesHaveMeansAndMeasures) {
  const nlohmann::json summary = Summary(
      std::string(kLightExplorers) + "--replications 6 --sample-every 10 --measure time --out out");
  double sum = 0;
  for (const nlohmann::json& run : summary["replications"]) sum += run["time"].get<double>();
  EXPECT_DOUBLE_EQ(summary["observables"]["end_time"], sum / 6);
  EXPECT_EQ(Shell("sed -n '2p;$p' out/means.csv | cut -d, -f3").out, "6\n1\n");
  ExpectError("pdesmas run boids --measure rolbacks", 2, {"'rollbacks'"});
}

TEST_F(Optimism, DeroutingSaysThatItIsNotReproducible) {
  const std::string model =
      std::string(kLightExplorers) + "--ranks 2 --threads 2 --throttle none --set routing=";
  const nlohmann::json uniform = Summary(model + "uniform");
  EXPECT_EQ(uniform["reproducible"], true);
  EXPECT_EQ(uniform["forwards"], 0);
  for (const char* routing : {"rinac", "bcdr"}) {
    const nlohmann::json summary = Summary(model + routing);
    EXPECT_EQ(summary["reproducible"], false);
    EXPECT_EQ(summary["stop_reason"], "predicate");
    EXPECT_GT(summary["forwards"], 0);
    EXPECT_GE(summary["forced_acceptances"], summary["uncertain_rollbacks"]);
  }
  ExpectError("pdesmas verify explorers --set routing=bcdr", 2, {"reproducibility", "uniform"});
}

}  // namespace
}  // namespace pdesmas::testing
