// Ranges, samples and tables of points; the warm-up; and `new`.
#include <gmock/gmock.h>

#include <set>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Designs : public ProgramTest {
 protected:
  using Column = std::vector<nlohmann::json>;
  static constexpr const char* kSweep = "pdesmas sweep predator-prey --until 0 --set size=30 ";

  nlohmann::json Json(const std::string& command) const {
    const Exit exit = Shell(command + " --json");
    EXPECT_EQ(exit.status, 0) << command << "\n" << exit.err;
    return nlohmann::json::parse(exit.out);
  }

  static Column ColumnOf(const nlohmann::json& summary, const std::string& name) {
    Column values;
    for (const nlohmann::json& point : summary["points"]) values.push_back(point["point"][name]);
    return values;
  }

  Column Values(const std::string& name, const std::string& range) const {
    return ColumnOf(Json(kSweep + ("--vary '" + name + "={" + range + "}'")), name);
  }
};

TEST_F(Designs, ARangeHasItsDecimalValuesAndItsEnd) {
  EXPECT_EQ(Values("wolf_reproduce", "from=0.1,to=0.7,step=0.1"),
            (Column{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}));
  EXPECT_EQ(Values("wolf_reproduce", "from=0.3,to=0,step=-0.1"), (Column{0.3, 0.2, 0.1, 0}));
  EXPECT_EQ(Values("wolf_reproduce", "from=0,to=1,step=0.3"), (Column{0, 0.3, 0.6, 0.9}));
  EXPECT_EQ(Values("wolf_reproduce", "from=1e-20,to=3e-20,step=1e-20"),
            (Column{1e-20, 2e-20, 3e-20}));
  EXPECT_EQ(Values("wolf_reproduce", "from=0,to=0.6,count=4"), (Column{0, 0.2, 0.4, 0.6}));
  EXPECT_EQ(Values("wolf_reproduce", "from=1e-4,to=1,count=5,log=true"),
            (Column{1e-4, 1e-3, 0.01, 0.1, 1}));
  EXPECT_EQ(Values("regrowth", "from=5,to=5,step=1"), (Column{5}));
  EXPECT_EQ(Values("regrowth", "from=1,to=10,count=9,log=true"), (Column{1, 2, 3, 4, 6, 7, 10}));
  EXPECT_EQ(Values("seed", "from=1,to=9223372036854775807,step=4611686018427387904"),
            (Column{1, 4611686018427387905}));
  EXPECT_EQ(Values("seed", "from=9223372036854775805,to=9223372036854775807,step=2"),
            (Column{9223372036854775805, 9223372036854775807}));
}

TEST_F(Designs, TheMetaSimulatorTakesRangesToo) {
  const std::string study =
      "cycles = 5\n[[agent]]\nreal_ms = { distribution = 'exponential', mean = 9 }\n"
      "virtual = { distribution = 'exponential', mean = 9 }\n[sweep]\n";
  Write("m.toml", study + "agent.1.real_ms.mean = { from = 0.1, to = 0.3, step = 0.1 }\n");
  EXPECT_EQ(
      Json("pdesmas metasim m.toml --throttle none")["results"][2]["point"]["agent.1.real_ms.mean"],
      0.3);
  Write("m.toml", study + "cycles = { from = 1, to = 3 }\n");
  ExpectError("pdesmas metasim m.toml", 2, {"m.toml:6", "needs a step or a count"});
}

TEST_F(Designs, ASampleHasOnePointInEachPartOfEachRange) {
  for (const std::string method : {"latin-hypercube", "sobol"}) {
    const std::string sweep = kSweep + ("--sampling " + method + ":points=32");
    const std::string ranges =
        " --vary 'wolf_reproduce={from=0,to=1}' --vary 'regrowth={from=1,to=32}'"
        " --vary 'sheep_reproduce={from=2.3283064365386963e-10,to=1,log=true}'";
    const nlohmann::json summary = Json(sweep + ranges);
    std::set<int> reals;
    std::set<int> wholes;
    std::set<int> powers;
    for (const nlohmann::json& each : summary["points"]) {
      reals.insert(static_cast<int>(32 * each["point"]["wolf_reproduce"].get<double>()));
      wholes.insert(each["point"]["regrowth"].get<int>() - 1);
      powers.insert(static_cast<int>(-std::log2(each["point"]["sheep_reproduce"].get<double>())));
    }
    EXPECT_TRUE(reals.size() == 32 && *reals.rbegin() == 31) << method;
    EXPECT_TRUE(wholes == reals && powers == reals) << method;
    const std::string reseeded = sweep + ",seed=2";
    EXPECT_NE(ColumnOf(Json(reseeded + ranges), "regrowth"), ColumnOf(summary, "regrowth"));
  }
}

TEST_F(Designs, ASampleCrossesAGridAndRepeatsFromItsConfigOnRanks) {
  Write("s.toml",
        "model = 'predator-prey'\nuntil = 3\nsampling = 'latin-hypercube:points=3'\n"
        "[sweep]\nwolves = [5, 6]\nregrowth = { from = 1, to = 99 }\nwolf_reproduce = { from = 0, "
        "to = 1 }\n");
  const nlohmann::json first = Json("pdesmas sweep s.toml --out a");
  EXPECT_EQ(ColumnOf(first, "wolves"), (Column{5, 6, 5, 6, 5, 6}));
  Json("pdesmas sweep a/config.toml --ranks 2 --out b");
  Json("pdesmas resume a");
  EXPECT_EQ(Read("a/results.csv"), Read("b/results.csv"));

  const nlohmann::json fixed = Json("pdesmas sweep s.toml --set regrowth=7");
  EXPECT_EQ(ColumnOf(fixed, "regrowth"), Column(6, 7));
  EXPECT_EQ(ColumnOf(fixed, "wolf_reproduce"), ColumnOf(first, "wolf_reproduce"));
  EXPECT_EQ(Shell("pdesmas verify s.toml").status, 0);
}

TEST_F(Designs, ATableIsReadAsSpreadsheetsPandasAndRSaveIt) {
  Write("p.toml", "[points]\nregrowth = [5, 1200]\nwolf_reproduce = [0.25, 0.5]\nseed = [3, 4]\n");
  const nlohmann::json expected = Json(kSweep + std::string("--points p.toml"));
  EXPECT_EQ(ColumnOf(expected, "regrowth"), (Column{5, 1200}));
  for (const char* table : {
           "regrowth,wolf_reproduce,seed\n5,0.25,3\n1200,0.5,4\n",
           ",regrowth,wolf_reproduce,seed\n0,5.0,0.25,3\n1,1200.0,0.5,4\n",
           "\"\",\"regrowth\",\"wolf_reproduce\",\"seed\"\n\"1\",5,0.25,3\n\"2\",1200,0.5,4\n",
           "\xef\xbb\xbfMy design\r\n\r\nRegrowth;Wolf "
           "reproduce;Seed\r\n5;0,25;3\r\n1.200;0,5;4\r\n;;\r\n",
       }) {
    Shell("mkdir -p in");
    Write("in/p.csv", table);
    Write("in/s.toml", "model = 'predator-prey'\npoints = 'p.csv'\n");
    EXPECT_EQ(Json("pdesmas sweep in/s.toml --until 0 --set size=30")["points"], expected["points"])
        << table;
  }
}

TEST_F(Designs, ATableMayHoldAFileWithoutWhichTheModelCannotBeMade) {
  Shell("mkdir in && cp '" + (Root() / "examples/contacts.csv").string() + "' in");
  Write("in/p.csv", "edges,seed\ncontacts.csv,1\ncontacts.csv,2\n");
  EXPECT_EQ(ColumnOf(Json("epidemic sweep --points in/p.csv"), "seed"), (Column{1, 2}));
}

TEST_F(Designs, ABadOneIsRefusedWithItsCause) {
  Write("typo.csv", "regrowth,wolfs\n1,2\n");
  Write("real.csv", "regrowth,wolves\n1,2\n1.5,2\n");
  Write("gap.csv", "regrowth,wolves\n1,\n");
  Write("headless.csv", "1,2\n3,4\n");
  Write("bare.csv", "regrowth\n");
  Write("good.csv", "regrowth\n5\n");
  for (const auto& [flags, words] : std::vector<std::pair<std::string, std::string>>{
           {"--vary 'sheep={from=1,to=9,step=0}'", "does not lead from 1 to 9"},
           {"--vary 'sheep={from=1,to=9,step=-1}'", "does not lead from 1 to 9"},
           {"--vary 'sheep={from=1,to=9,step=1e-9}'", "over 100,000 values"},
           {"--vary 'sheep={from=1,to=9,step=1,count=3}'", "takes no count"},
           {"--vary 'sheep={from=0,to=9,count=3,log=true}'", "the start of sheep"},
           {"--vary 'sheep={from=1,to=inf,count=3}'", "the end of sheep"},
           {"--vary 'sheep={from=1,to=9,stpe=3}'", "did you mean 'step'"},
           {"--vary 'sheep={from=1}'", "needs the key 'to'"},
           {"--vary 'sheep={start=1,stop=9}'", "a range such as"},
           {"--vary 'sheep={from=1,to=9}'", "needs a step or a count"},
           {"--vary 'size=[9]'", "also has a flag"},
           {"--points good.csv --set regrowth=9", "also has a flag"},
           {"--vary sheep=1,2", "write it as NAME=[1,2]"},
           {"--vary 'seed={from=1,to=9007199254740999,count=3}'", "give it a step"},
           {"--vary @none", "cannot read 'none'"},
           {"--vary 'sheep=[1]' --sampling sobol:points=4", "needs a range"},
           {"--vary 'sheep={from=1,to=9}' --sampling sobol", "how many points"},
           {"--vary 'sheep={from=1,to=9}' --sampling sobel:points=4", "did you mean 'sobol'"},
           {"--vary 'sheep={from=1.2,to=1.8}' --sampling sobol:points=4", "no whole number"},
           {"--vary 'sheep={from=1,to=9}' --sampling sobol:points=4 --points good.csv",
            "not from both"},
           {"--vary 'regrowth=[1]' --points good.csv", "swept twice"},
           {"--points typo.csv", "parameter 'wolfs'; did you mean 'wolves'"},
           {"--points real.csv", "real.csv:3: column 'regrowth' holds '1.5'"},
           {"--points gap.csv", "column 'wolves' is empty"},
           {"--points headless.csv", "needs a header"},
           {"--points bare.csv", "has no points"},
           {"--points none.csv", "none.csv"},
           {"--points good.csv --warm-up 0", "must end before the run does"},
       }) {
    ExpectError(kSweep + flags, 2, {words});
  }
}

TEST_F(Designs, SteadyMeansAreTheSameOnEveryLayoutAfterAResumptionAndInABatch) {
  const std::string run = "pdesmas run virus --set nodes=50 --set resist=0 --warm-up 10 --until ";
  const nlohmann::json whole = Json(run + "700");
  const nlohmann::json& infected = whole["steady_state"]["infected"];
  EXPECT_EQ(infected["samples"], 691);
  EXPECT_GT(infected["ci95"], 0);
  EXPECT_EQ(whole["digest"], Digest("pdesmas run virus --set nodes=50 --set resist=0 --until 700"));
  Json(run + "333 --ranks 2 --out a");
  EXPECT_EQ(Json("pdesmas resume a --until 700 --threads 2")["steady_state"],
            whole["steady_state"]);

  const nlohmann::json one = Json(run + "700 --replications 1");
  EXPECT_EQ(one["observables"]["infected_steady"], infected["mean"]);
  EXPECT_EQ(one["observables_ci95"]["infected_steady"], infected["ci95"]);
  const nlohmann::json many =
      Json(run + "700 --precision infected_steady=5% --measure time --out b");
  EXPECT_EQ(many["replications"][0]["steady_state"], whole["steady_state"]);
  EXPECT_EQ(many["precision_reached"], true);
  ExpectError(run + "10.5 --sample-every 3", 2, {"no sample"});
  EXPECT_THAT(Read("b/results.csv"),
              ::testing::HasSubstr("resistant_steady,end_time,susceptible_steady_ci95,"));
}

TEST_F(Designs, ARefusedPointKeepsItsSeed) {
  EXPECT_EQ(
      Shell(kSweep + std::string("--vary 'seed=[5,6]' --vary 'regrowth=[1,0]' --out a")).status, 1);
  EXPECT_THAT(Read("a/results.csv"), ::testing::HasSubstr("\n6,0,0,6,"));
}

TEST_F(Designs, ATrendAfterTheWarmUpGetsAWarning) {
  for (const char* batch : {"", " --replications 1"}) {
    EXPECT_THAT(Shell(std::string("pdesmas run virus --warm-up 1") + batch).err,
                ::testing::HasSubstr("'resistant' are correlated"));
  }
}

TEST_F(Designs, NewOverwritesNothingAndTakesOnlyPlainNames) {
  Write("mine.toml", "precious");
  ExpectError("pdesmas new mine", 2, {"'mine.toml' exists"});
  EXPECT_FALSE(Exists("mine.cc"));
  EXPECT_EQ(Read("mine.toml"), "precious");
  ExpectError("pdesmas new", 2, {"needs a name"});
  for (const char* name : {"'a\"b'", "'a b'", "folder/", "./-a"})
    ExpectError(std::string("pdesmas new ") + name, 2, {"needs letters"});
  EXPECT_EQ(Shell("pdesmas new ants-2.cc").status, 0);
  EXPECT_THAT(Read("ants-2.toml"), ::testing::HasSubstr("model = \"ants-2.cc\""));
  ExpectError("pdesmas run ants-2", 2, {"did you mean 'ants-2.cc'"});
  ExpectError("pdesmas run ants-2.cc", 2, {"cannot compile", "not installed"});
}

}  // namespace
}  // namespace pdesmas::testing
