// Replications, sweeps and their schedules.
#include <gmock/gmock.h>

#include <cmath>
#include <set>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Batches : public ProgramTest {
 protected:
  // Runs the command under each schedule and layout, and leaves the files in out/.
  void ExpectSameEverywhere(const std::string& command, int status) const {
    ASSERT_EQ(Shell(command + " --threads 1 --out out").status, status);
    for (const std::string schedule : {"mrip", "serial", "concurrent", "concurrent --at-once 2"}) {
      for (const std::string layout : {"--threads 3", "--ranks 2 --threads 2"}) {
        std::string line = command;
        line.append(" --force --out other --schedule ").append(schedule).append(" ").append(layout);
        EXPECT_EQ(Shell(line).status, status) << line;
        EXPECT_EQ(Shell("for f in out/*.csv; do cmp $f other/${f#*/}; done").status, 0) << line;
      }
    }
  }

  // Parses a CSV file with Python's reader. Every row must have as many cells as the header.
  nlohmann::json Rows(const std::string& file) const {
    const Exit exit = Shell(
        "python3 -c 'import csv, json, sys\nhead, *rows = csv.reader(sys.stdin, strict=True)\n"
        "print(json.dumps([dict(zip(head, row, strict=True)) for row in rows]))' <" +
        file);
    EXPECT_EQ(exit.err, "");
    return nlohmann::json::parse(exit.out);
  }
};

TEST_F(Batches, EachReplicationIsARunThatItsSeedRepeats) {
  const std::string model = "predator-prey --until 20 ";
  std::set<std::uint64_t> seeds;
  for (const std::string base : {"7", "8"}) {
    const nlohmann::json runs = Summary(model + "--replications 3 --seed " += base)["replications"];
    ASSERT_EQ(runs.size(), 3U);
    EXPECT_EQ(runs[0]["seed"].dump(), base);
    for (const nlohmann::json& run : runs) {
      EXPECT_TRUE(seeds.insert(run["seed"].get<std::uint64_t>()).second);
      EXPECT_EQ(Summary(model + "--seed " + run["seed"].dump())["digest"], run["digest"]);
    }
  }
}

TEST_F(Batches, MeansHaveStudentsInterval) {
  const nlohmann::json summary = Summary("predator-prey --until 20 --replications 5");
  double sum = 0;
  double squares = 0;
  for (const nlohmann::json& run : summary["replications"]) {
    sum += run["observables"]["sheep"].get<double>();
    squares += std::pow(run["observables"]["sheep"].get<double>(), 2);
  }
  EXPECT_NEAR(summary["observables"]["sheep"], sum / 5, 1e-9);
  EXPECT_NEAR(summary["observables_ci95"]["sheep"],
              2.776445 * std::sqrt((squares - sum * sum / 5) / 4 / 5), 1e-3);
}

TEST_F(Batches, SchedulesGiveTheSameFiles) {
  ExpectSameEverywhere("pdesmas run predator-prey --until 20 --replications 7 --agents-every 10",
                       0);
  EXPECT_EQ(Rows("out/results.csv").size(), 7U);
  EXPECT_EQ(Rows("out/series.csv").size(), 7U * 21);
  EXPECT_EQ(Rows("out/means.csv").size(), 3U * 21);
}

TEST_F(Batches, PrecisionStopsAtTheFirstRunThatReachesIt) {
  const std::string model = "predator-prey --until 10 ";
  ExpectSameEverywhere("pdesmas run " + model + "--precision sheep=10", 0);
  const std::size_t runs = Rows("out/results.csv").size();
  const auto half_width = [&](std::size_t count) {
    return Summary(model + "--replications " + std::to_string(count))["observables_ci95"]["sheep"];
  };
  EXPECT_LE(half_width(runs), 10);
  EXPECT_GT(half_width(runs - 1), 10);

  const nlohmann::json capped = Summary(model + "--precision 0.01% --max-replications 12");
  EXPECT_EQ(capped["runs"], 12);
  EXPECT_EQ(capped["precision_reached"], false);
  ExpectError("pdesmas run predator-prey --precision shep=1", 2, {"shep", "sheep"});
}

TEST_F(Batches, AFailedRunIsRecordedAndTheOthersGoOn) {
  Write("sweep.toml",
        "model = 'faulty'\nreplications = 3\n"
        "[sweep]\nfault = ['throw', 'none', 'no, \"such\"']\nuntil = [4, 10]\n");
  ExpectSameEverywhere("test_models sweep sweep.toml", 1);
  const nlohmann::json rows = Rows("out/results.csv");
  ASSERT_EQ(rows.size(), 18U);
  for (const nlohmann::json& row : rows) {
    const bool throws = row["fault"] == "throw" && row["until"] == "10";
    const bool refused = row["fault"] == "no, \"such\"";
    EXPECT_EQ(row["stop_reason"], throws || refused ? "failed" : "until") << row;
    EXPECT_EQ(row["total"].get<std::string>().empty(), throws || refused) << row;
    EXPECT_THAT(row["failure"], ::testing::HasSubstr(throws    ? "out of luck"
                                                     : refused ? "such"
                                                               : ""));
  }
}

TEST_F(Batches, ASweepsRowsAreTheRunsAtItsPointsAndItsConfigRepeatsIt) {
  const std::string config = Root() / "experiments/sweeps/meadow.toml";
  ASSERT_EQ(Shell("pdesmas sweep '" + config + "' --until 10 --replications 2 --out out").status,
            0);
  const nlohmann::json row = Rows("out/results.csv").back();
  std::string alone = "predator-prey --until 10 --seed " + row["seed"].get<std::string>();
  for (const std::string name : {"regrowth", "wolf_gain"}) {
    alone += " --set " + name + "=" + row[name].get<std::string>();
  }
  EXPECT_EQ(Summary(alone)["digest"], row["digest"]);
  ASSERT_EQ(Shell("pdesmas sweep out/config.toml --out again").status, 0);
  EXPECT_EQ(Read("again/results.csv"), Read("out/results.csv"));
}

TEST_F(Batches, BadSweepsAreRefusedWithTheirCause) {
  Write("typo.toml", "model = 'boids'\n[sweep]\nbirbs = [1, 2]\n");
  ExpectError("pdesmas sweep typo.toml", 2, {"typo.toml:3", "birbs", "birds"});
  Write("layout.toml", "model = 'boids'\n[sweep]\nthreads = [1, 2]\n");
  ExpectError("pdesmas sweep layout.toml", 2, {"layout.toml:3", "cannot vary 'threads'"});
  ExpectError("pdesmas run boids --replications 0", 2, {"replications", "0"});
}

TEST_F(Batches, TrajectoriesHoldTheAgentsAsTheyStoodAtEachTime) {
  const std::string model = "boids --set activation=asynchronous --set birds=50 ";
  Summary(model + "--until 6 --agents-every 2 --ranks 2 --out out");
  Summary(model + "--until 4 --out short");
  EXPECT_EQ(ReadNumbers("out/trajectories.csv").size(), 4U * 50);
  EXPECT_EQ(Shell("sed -n 's/^4,//p' out/trajectories.csv").out,
            Shell("tail -n +2 short/agents.csv").out);
}

}  // namespace
}  // namespace pdesmas::testing
