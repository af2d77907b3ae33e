// Sweeps over replications and schedules, and the figures of whole points.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class TimedSweeps : public ProgramTest {
 protected:
  TimedSweeps() {
    Write("timed.toml", R"(model = "manet"
until = 5
engine = "time-warp"
threads = 2
measure = "committed,wall_seconds,point_seconds,point_cycles_per_second,point_bytes_per_second"
[sweep]
replications = [1, 3]
schedule = ["serial", "concurrent", "mrip"]
)");
  }

  nlohmann::json Json(const std::string& command) const {
    const Exit exit = Shell("pdesmas " + command + " --json");
    EXPECT_EQ(exit.status, 0) << command << "\n" << exit.err;
    return nlohmann::json::parse(exit.out);
  }
};

TEST_F(TimedSweeps, GiveEachPointItsOwnRunsAndScheduleAndTheirTotals) {
  for (const std::string layout : {"", " --ranks 2 --threads 1"}) {
    const nlohmann::json summary = Json("sweep timed.toml" + layout);
    EXPECT_EQ(summary["runs"], 12);
    for (const nlohmann::json& point : summary["points"]) {
      SCOPED_TRACE(point.dump());
      const nlohmann::json& means = point["observables"];
      const double runs = point["runs"];
      const double seconds = means["point_seconds"];
      EXPECT_EQ(runs, point["point"]["replications"]);
      EXPECT_EQ(means["pings"], summary["points"][runs == 1 ? 0 : 3]["observables"]["pings"]);
      EXPECT_NEAR(seconds * means["point_cycles_per_second"].get<double>(),
                  runs * means["committed"].get<double>(), 1e-3);
      EXPECT_EQ(means["point_bytes_per_second"] == 0, point["point"]["schedule"] == "mrip");
      if (point["point"]["schedule"] != "serial") continue;
      EXPECT_GE(seconds, runs * means["wall_seconds"].get<double>());
    }
  }
}

TEST_F(TimedSweeps, WriteAConfigThatRepeatsThem) {
  const nlohmann::json digest = Json("sweep timed.toml --out a")["digest"];
  EXPECT_THAT(Read("a/config.toml"), Not(HasSubstr("at_once")));
  EXPECT_EQ(Json("sweep a/config.toml")["digest"], digest);
}

TEST_F(TimedSweeps, KeepTheTimesOfWholePointsWhenResumedAndTimeTheRestAfresh) {
  const nlohmann::json whole = Json("sweep timed.toml --out a");
  // The saved runs then end within a point.
  ASSERT_EQ(Shell("truncate -s -10 a/checkpoints/*/runs").status, 0);
  const nlohmann::json resumed = Json("resume a");
  EXPECT_EQ(resumed["digest"], whole["digest"]);
  EXPECT_EQ(resumed["points"][4], whole["points"][4]);
  const nlohmann::json& last = resumed["points"][5];
  EXPECT_NE(last["observables"]["point_seconds"],
            whole["points"][5]["observables"]["point_seconds"]);
  EXPECT_LT(last["observables_ci95"]["point_seconds"], 1e-12);
  EXPECT_EQ(Json("resume a")["points"], resumed["points"]);
}

TEST_F(TimedSweeps, StopAtATimeLimitAndRefuseAPrecision) {
  EXPECT_EQ(Shell("pdesmas sweep timed.toml --until 1e6 --time-limit 0.2s --out a").status, 143);
  ExpectError("pdesmas sweep timed.toml --precision 1%", 2, {"timed.toml:5", "precision"});
}

}  // namespace
}  // namespace pdesmas::testing
