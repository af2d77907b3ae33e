// A model's slip ends its run with an error, and an edge case has its right value, on every layout.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Slips : public ProgramTest {
 protected:
  static constexpr std::array kLayouts = {" ", " --threads 2 --engine time-warp ", " --ranks 2 "};

  nlohmann::json Observed(const std::string& arguments) const {
    return Json("test_models run " + arguments)["observables"];
  }
  void ExpectRefusedEverywhere(const std::string& arguments,
                               const std::vector<std::string>& words) const {
    for (const char* layout : kLayouts)
      ExpectError("test_models run " + arguments + layout, 1, words);
  }
};

TEST_F(Slips, AMemberThatIsNotListedIsRefused) {
  Digest("test_models run omits");
  ExpectRefusedEverywhere("omits --set what=Inherits", {"Inherits'", "PDESMAS_FIELDS"});
  for (const std::string type : {"InPadding", "SkipsBase", "SkipsArray", "Constructed",
                                 "ListsTwice", "Ring", "Heading", "valarray"})
    ExpectError("test_models run omits --set what=" + type, 1, {type, "PDESMAS_FIELDS"});
}

TEST_F(Slips, EachAdditionToATallyThatRestartsShowsInOneSample) {
  for (const auto& [period, options] : {std::pair<double, std::string>{1, ""},
                                        {7, "--set period=7 --sample-every 7"},
                                        {0.5, "--set period=0.5 --sample-every 0.5"},
                                        {1, "--sample-every 4"}}) {
    for (const std::string layout : kLayouts) {
      Digest("test_models run shop --until 9.25 --force --out out " + options += layout);
      Digest("test_models resume out --until 28 --threads 3 --engine time-warp");
      const std::vector<std::vector<double>> rows = ReadNumbers("out/series.csv");
      ASSERT_GT(rows.size(), 4U);
      for (const std::vector<double>& row : std::span(rows).subspan(1))
        EXPECT_THAT(row, ::testing::ElementsAre(row[0], 8 * period, 8 * period))
            << options << layout;
    }
  }
  EXPECT_EQ(Observed("shop --until 2.5")["sales"], 4);
  EXPECT_EQ(Observed("shop --until 6 --sample-every 4")["sales"], 8);
}

TEST_F(Slips, AHashTableKeepsItsOrder) {
  const std::string run = "test_models run hashing --until ";
  const std::string expected = Digest(run + "40 --threads 1");
  for (const std::string layout :
       {"--threads 1", "--threads 3 --state-saving incremental", "--ranks 2"})
    EXPECT_EQ(
        Digest(run + "9 --force --out out " += layout + " >log; test_models resume out --until 40"),
        expected)
        << layout;
  EXPECT_EQ(Shell("test_models verify hashing --until 9").status, 0);
}

TEST_F(Slips, AnAlterThatWouldLoseAnEarlierChangeIsAnError) {
  EXPECT_EQ(Observed("meddler")["sum"], 2);
  EXPECT_EQ(Observed("meddler --set deferred=true")["sum"], 1);
  for (const std::string how : {"twice", "moved", "same_read", "self", "moved --set deferred=true"})
    ExpectRefusedEverywhere("meddler --set how=" + how, {"agent 0", "read the agent again"});
}

TEST_F(Slips, StateOutsideTheAgentsIsAnError) {
  const std::string run = "faulty --until 60 --set think_us=50 --set fault=";
  ExpectRefusedEverywhere(run + "mutable", {"a mutable member"});
  ExpectRefusedEverywhere(run + "global", {"visits'"});
  ExpectRefusedEverywhere(run + "rand", {"'rand()'", "world.random()"});
  ExpectRefusedEverywhere(run + "twister", {"twister'", "world.random()"});
  ExpectRefusedEverywhere("doomed --set fault=populate", {"Populate", "the same each time"});
  for (const std::string layout : kLayouts)
    EXPECT_EQ(Observed("doomed --set fault=constants" + layout)["walkers"], 20);
}

// Three steps reach 36 other hexagons, of which the two at the ends of the middle row are one here.
TEST_F(Slips, HexagonsMeetRoundANarrowTorus) {
  for (const std::string options :
       {"", "--set one_per_site=true", "--threads 2 --engine time-warp"})
    EXPECT_EQ(Observed("honeycomb " + options),
              (nlohmann::json{{"sites", 35}, {"patches", 35}, {"agents", 35}}));
}

TEST_F(Slips, ADirectedNetworkGetsAnUndirectedGraphBothWays) {
  EXPECT_EQ(Observed("web")["links"], 100);
  EXPECT_EQ(Observed("web --set directed=true")["links"], 200);
  for (const auto& [text, links] : std::vector<std::pair<std::string, int>>{
           {"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", 4},
           {"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n2 1\n3 2\n", 2},
           {"% sym unweighted\n1 2\n2 3\n", 4},
           {"# Undirected graph: roads\n1\t2\n2\t3\n", 4},
           {"Source,Target,Type\na,b,Undirected\nb,c,Directed\n", 3}}) {
    Write("edges", text);
    EXPECT_EQ(Observed("web --set directed=true --set file=edges")["links"], links) << text;
  }
}

// With every link moved it is nearly a random graph, of the density 10/19.
TEST_F(Slips, ASmallWorldRewiresToVacatedNeighboursToo) {
  const nlohmann::json means = Observed("web --replications 200");
  EXPECT_EQ(means["links"], 100);
  EXPECT_NEAR(means["clustering"], 0.51, 0.02);
}

TEST_F(Slips, ATermOnADecimalEdgeIsInTheBinAboveIt) {
  for (const std::string first : {"90", "-30", "7", "12345"}) {
    nlohmann::json counts = Observed("hundredths --set first=" + first);
    counts.erase("gini");
    EXPECT_EQ(std::count(counts.begin(), counts.end(), 2), 20) << counts;
  }
}

TEST_F(Slips, AGiniCoefficientNeedsATotalAboveZero) {
  EXPECT_TRUE(Observed("hundredths --set first=-50 --set count=101")["gini"].is_null());
  EXPECT_TRUE(Observed("hundredths --set first=-50 --set count=9")["gini"].is_null());
  EXPECT_EQ(Observed("hundredths --set count=1")["gini"], 0);
  EXPECT_EQ(Observed("hundredths --set count=2")["gini"], 0.5);
}

TEST_F(Slips, ADrawFromNoDistributionIsAnError) {
  const auto draw = [](const std::string& name, const std::string& a, const std::string& b) {
    return "test_models run draw --set draw=" + name + " --set a=" + a + " --set b=" + b;
  };
  ExpectError(draw("chance", "0", "0"), 1, {"Random::Chance", "nan"});
  ExpectError(draw("normal", "0", "-1"), 1, {"Random::Normal", "-1"});
  ExpectError(draw("exponential", "-2", "1"), 1, {"Random::Exponential", "-2"});
  ExpectError(draw("exponential", "0", "0"), 1, {"Random::Exponential", "nan"});
  ExpectError(draw("uniform", "5", "1"), 1, {"Random::Uniform", "5 and 1"});
  for (const std::string& allowed :
       {draw("chance", "3", "1"), draw("chance", "-3", "1"), draw("normal", "0", "0"),
        draw("exponential", "1", "0"), draw("uniform", "2", "2")})
    EXPECT_EQ(Shell(allowed).status, 0) << allowed;
}

TEST_F(Slips, AKindNeedsNoMethod) { EXPECT_EQ(Observed("firms")["staff"], 100'000); }

}  // namespace
}  // namespace pdesmas::testing
