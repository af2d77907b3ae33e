// Threads that share one world: when a run has them, what it says of them, and that they are safe.
#include <gmock/gmock.h>

#include <csignal>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class OneWorld : public ProgramTest {
 protected:
  // With several cores, heavy cycles always get a first trial, however busy the machine is.
  bool HasCores() const { return Summary("boids --until 3 --set think_us=20")["way"] == "shared"; }
};

TEST_F(OneWorld, GivesTheSequentialResultWhateverACycleDoesAheadOfItsTurn) {
  const bool has_cores = HasCores();
  for (const std::string how :
       {"divide", "null", "stack", "abort", "noexcept", "loop", "throw", "static"}) {
    SCOPED_TRACE(how);
    const std::string run =
        "timeout -s KILL 60 test_models run relay --log-level error --json --set how=" + how;
    const Exit exit = Shell(run);
    ASSERT_EQ(exit.status, 0) << exit.err;
    EXPECT_EQ(exit.err, "");
    const nlohmann::json summary = nlohmann::json::parse(exit.out);
    EXPECT_EQ(summary["digest"],
              nlohmann::json::parse(Shell(run + " --engine sequential").out)["digest"]);
    if (!has_cores || how == "static") continue;
    if (how == "throw") {
      EXPECT_GT(summary["replayed"], 0);
    } else {
      EXPECT_THAT(summary["advice"].get<std::string>(), HasSubstr("crashed or did not end"));
    }
  }
}

TEST_F(OneWorld, ACycleThatCrashesInItsTurnStillEndsTheRun) {
  EXPECT_EQ(Shell("ulimit -c 0; test_models run relay --set how=always").status, 128 + SIGSEGV);
}

TEST_F(OneWorld, UnderTimeWarpACrashNamesTheCycleAndTheWayOut) {
  for (const std::string layout : {"--threads 2 --throttle none", "--ranks 2"}) {
    const Exit exit = Shell("ulimit -c 0; test_models run relay --set how=always " + layout);
    EXPECT_NE(exit.status, 0);
    EXPECT_THAT(exit.err, ::testing::ContainsRegex("agent [0-9]+ .runner. crashed at time [0-9]"));
    EXPECT_THAT(exit.err, HasSubstr("name no throttle"));
  }
}

TEST_F(OneWorld, TimeWarpRunsForWhoeverNamesOneOfItsOptionsAndAConfigRepeatsThat) {
  const std::string run = "boids --until 3 --threads 2 --force --out out ";
  for (const char* option : {"--throttle auto", "--state-saving copy", "--balancing on",
                             "--history-cap 500", "--engine time-warp"}) {
    EXPECT_EQ(Summary(run + option)["way"], "time-warp") << option;
    EXPECT_EQ(Summary("out/config.toml --force --out again")["way"], "time-warp") << option;
  }
  EXPECT_EQ(Summary(run + "--engine conservative")["way"], "conservative");
  EXPECT_EQ(Summary(run)["gvt_rounds"], 0);
  EXPECT_EQ(Summary("out/config.toml --force --out again")["gvt_rounds"], 0);
  EXPECT_THAT(Read("out/config.toml"), Not(HasSubstr("throttle")));

  Summary("boids --until 3 --throttle auto --out unfixed");
  EXPECT_EQ(Summary("unfixed/config.toml --threads 2 --force --out again")["way"], "time-warp");
}

TEST_F(OneWorld, TheDefaultsInAnOldConfigAskForTimeWarpOnlyIfItFixesTheThreads) {
  const std::string old =
      "model = 'boids'\nuntil = 3\nengine = 'optimistic'\nranks = 1\nthrottle = 'auto'\n"
      "prediction = 'forwarding'\nstate_saving = 'adaptive'\nbalancing = 'on'\nsimd = 'auto'\n";
  Write("free.toml", old);
  Write("fixed.toml", old + "threads = 2\n");
  EXPECT_EQ(Summary("free.toml --set think_us=20")["way"], HasCores() ? "shared" : "sequential");
  EXPECT_EQ(Summary("fixed.toml")["way"], "time-warp");
}

TEST_F(OneWorld, TheSummaryCountsTheCyclesOfEachWay) {
  const bool has_cores = HasCores();
  const std::string run =
      "boids --until 6 --set think_us=10 --set birds=600 --set width=900 --set activation=";
  for (const auto& [activation, way] : std::map<std::string, std::string>{
           {"synchronous", "by_place"}, {"random", "by_tiles"}, {"asynchronous", "in_batches"}}) {
    const nlohmann::json summary = Summary(run + activation);
    const nlohmann::json sequential = Summary(run + activation + " --engine sequential");
    EXPECT_EQ(summary["digest"], sequential["digest"]);
    EXPECT_EQ(summary["committed"], sequential["committed"]);
    EXPECT_EQ(summary["shared_cycles"][way] > 0, has_cores) << activation;
    EXPECT_EQ(summary["serial_share"] < 1, has_cores);
    EXPECT_DOUBLE_EQ(summary["rerun_share"].get<double>() * summary["committed"].get<double>(),
                     summary["replayed"].get<double>());
    EXPECT_EQ(sequential["way"], "sequential");
    EXPECT_EQ(sequential["serial_share"], 1);
  }
}

TEST_F(OneWorld, AdviceNamesOnlyWhatTheModelCanDo) {
  const auto advice = [&](const std::string& program, const std::string& flags) {
    return Json("'" + (Root() / "bench" / program).string() + "' run " + flags)["advice"]
        .get<std::string>();
  };
  if (HasCores()) {
    EXPECT_THAT(advice("models/market", "--until 5"),
                HasSubstr("no cycle has written the variable 'price'"));
  }
  EXPECT_THAT(advice("models/market", "--until 5 --set change=4"),
              Not(HasSubstr("no cycle has written")));
  for (const char* layout : {"", "--threads 2 --throttle auto"})
    EXPECT_THAT(advice("programs/roads", std::string("--set commuters=500 ") + layout),
                Not(HasSubstr("SetReach")));
}

}  // namespace
}  // namespace pdesmas::testing
