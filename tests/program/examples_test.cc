#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <set>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Examples : public ProgramTest {
 protected:
  // The final observables, which must be the same on one thread and on three.
  nlohmann::json Observed(const std::string& command) const {
    const Exit exit = Shell(command + " --json --threads 1");
    EXPECT_EQ(exit.status, 0) << exit.err;
    const nlohmann::json alone = nlohmann::json::parse(exit.out);
    EXPECT_EQ(nlohmann::json::parse(
                  Shell(command + " --json --threads 3 --engine time-warp").out)["digest"],
              alone["digest"]);
    return alone["observables"];
  }
};

TEST_F(Examples, ACrystalGrowsOnlyIfItIsSticky) {
  EXPECT_GT(Observed("crystal run --until 100")["size"], 20);
  EXPECT_EQ(Observed("crystal run --until 20 --set stickiness=0")["size"], 1);
}

TEST_F(Examples, ARumourSpreads) { EXPECT_GT(Observed("rumour run")["informed"], 100); }

TEST_F(Examples, SchellingsTownSegregatesWithOneHouseholdOnAPlot) {
  EXPECT_NEAR(Observed("schelling run --until 5 --set wanted=0")["alike"], 0.5, 0.03);
  EXPECT_GT(Observed("schelling run --out out --force")["alike"], 0.8);
  std::set<std::pair<double, double>> plots;
  for (const std::vector<double>& row : ReadNumbers("out/agents.csv")) {
    EXPECT_TRUE(plots.emplace(row[1], row[2]).second);
  }
  EXPECT_GT(plots.size(), 2000U);
}

TEST_F(Examples, ACertainEpidemicReachesJustItsOwnComponent) {
  Write("edges.csv", "from,to\na,b\nc,b\nx,y\nc,d\nb,a\n");
  const std::string certain = "epidemic run --until 1000 --set rate=1e9 --set edges=";
  EXPECT_EQ(Observed(certain + "edges.csv"), (nlohmann::json{{"ill", 0}, {"recovered", 4}}));
  EXPECT_EQ(Observed(certain + (Root() / "examples/contacts.csv").string())["recovered"], 60);
  ExpectError("epidemic run", 2, {"--set edges=FILE"});
}

// Infection beats recovery along one edge with probability rate / (rate + 1 / illness).
TEST_F(Examples, AnEpidemicCrossesAnEdgeAsOftenAsTheoryHasIt) {
  Write("edges.csv", "from,to\na,b\n");
  const std::string command =
      "epidemic run --set edges=edges.csv --set rate=0.6 --replications 1000";
  EXPECT_NEAR(Observed(command)["recovered"], 1.75, 0.05);
}

TEST_F(Examples, HeatFollowsTheAnalyticSolutionToSecondOrder) {
  const nlohmann::json coarse = Observed("heat run --set size=20 --until 10");
  const nlohmann::json fine = Observed("heat run --set size=40 --until 40");
  EXPECT_NEAR(fine["rms"], 0.5 * std::exp(-40 * std::pow(std::numbers::pi / 20, 2)), 3e-4);
  EXPECT_NEAR(coarse["rms_error"].get<double>() / fine["rms_error"].get<double>(), 4, 0.1);
  ExpectError("heat run --set step=0.51", 2, {"unstable", "0.5"});
}

TEST_F(Examples, PiLiesInItsInterval) {
  double mean = 0;
  double half = 0;
  ASSERT_EQ(std::sscanf(Shell("pi").out.c_str(), "pi = %lf +- %lf", &mean, &half), 2);
  EXPECT_NEAR(mean, std::numbers::pi, half);
  // 2.09 standard errors of 4 million darts.
  EXPECT_NEAR(half, 0.0017, 0.0007);
}

}  // namespace
}  // namespace pdesmas::testing
