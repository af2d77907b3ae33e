// Results are bit-identical on one core, on threads and on ranks.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::HasSubstr;

class EveryLayout : public ProgramTest, public ::testing::WithParamInterface<const char*> {};

TEST_P(EveryLayout, GivesTheSequentialResultDespiteRollbacks) {
  const std::string model = GetParam();
  const nlohmann::json sequential = Summary(model + " --engine sequential --out expected");
  EXPECT_GT(sequential["committed"], 1000);
  for (const std::string layout :
       {"--threads 1 --simd portable", "--threads 2", "--threads 3", "--threads 4", "--threads 5",
        "--ranks 2 --threads 1", "--ranks 3 --threads 1", "--ranks 2 --threads 2"}) {
    SCOPED_TRACE(layout);
    const nlohmann::json parallel =
        Summary(std::string(model).append(" --throttle none --out actual --force ").append(layout));
    EXPECT_EQ(parallel["digest"], sequential["digest"]);
    EXPECT_EQ(parallel["committed"], sequential["committed"]);
    EXPECT_TRUE(Read("actual/series.csv") == Read("expected/series.csv"));
    EXPECT_TRUE(Read("actual/agents.csv") == Read("expected/agents.csv"));
    EXPECT_EQ(parallel["rollbacks"] > 0, parallel["workers"].size() > 1);
  }
}

TEST_P(EveryLayout, GivesOneDigestUnderEveryThrottle) {
  const std::string model = GetParam();
  const nlohmann::json digest = Summary(model + " --engine sequential")["digest"];
  for (const char* throttle : {"none", "window", "dtrd", "mac", "ferscha", "announced", "auto",
                               "window:size=0.5", "none --history-cap 100"}) {
    EXPECT_EQ(Summary(model + " --threads 2 --throttle " + throttle)["digest"], digest) << throttle;
  }
}

INSTANTIATE_TEST_SUITE_P(
    ShippedModels, EveryLayout,
    ::testing::Values("boids --until 40", "boids --until 40 --set activation=random",
                      "boids --until 40 --set activation=asynchronous", "predator-prey --until 40",
                      "phold --until 10",
                      "coupled --set agents=12 --set coupling=full --set think_ms=0.02"));

using Ranks = ProgramTest;

TEST_F(Ranks, JoinAnOutsideMpirun) {
  const Exit exit = Shell(Mpirun(3) + "pdesmas run boids --until 5 --json");
  const nlohmann::json summary = nlohmann::json::parse(exit.out);
  EXPECT_EQ(summary["ranks"], 3);
  EXPECT_EQ(summary["digest"], Summary("boids --until 5")["digest"]);
}

TEST_F(Ranks, ListManyAgentsThroughFilesAndLeaveNone) {
  const std::string run = "boids --set birds=20000 --set width=1000 --until 4 --agents-every 2 ";
  Summary(run + "--threads 1 --out expected");
  Summary(run + "--ranks 3 --out actual");
  EXPECT_TRUE(Read("actual/agents.csv") == Read("expected/agents.csv"));
  EXPECT_TRUE(Read("actual/trajectories.csv") == Read("expected/trajectories.csv"));
  EXPECT_EQ(Shell("ls actual/checkpoints/1 | grep agents").out, "");
  // No cycle runs, so all that is sent is the frame.
  EXPECT_LT(
      Summary(
          "boids --set birds=200000 --set width=3000 --until 0 --ranks 2 --out few")["bytes_sent"],
      1e6);
}

TEST_F(Ranks, PassAMegabyteWhole) {
  const Exit exit = Shell("test_models run megabyte --ranks 2 --json");
  const nlohmann::json summary = nlohmann::json::parse(exit.out);
  EXPECT_EQ(summary["observables"]["intact"], 20);
  EXPECT_GT(summary["bytes_sent"], 10 << 20);
}

TEST_F(Ranks, PassMoreBytesThanAnIntCountsAndLeaveNoRequestOpen) {
  const Exit exit = Shell(Mpirun(2) + "large_batch");
  EXPECT_EQ(exit.status, 0) << exit.err;
  EXPECT_EQ(exit.out, "2147483653 bytes, the last 2\n");
}

TEST_F(Ranks, ReportAnErrorOnceAndLeaveNoFile) {
  ExpectError(Mpirun(3) + "pdesmas run boids --set brids=1", 2, {"'brids'"});
  ExpectError("pdesmas run boids --ranks 3 --set start=absent.csv --out a", 2, {"absent.csv"});
  // Only the last rank is the home of this id, and so only it can notice.
  Write("twins.csv", "id,x,y,vx,vy\n0,1,1,1,1\n9,1,1,1,1\n9,2,2,2,2\n");
  ExpectError("pdesmas run boids --ranks 3 --set start=twins.csv --out a", 2,
              {"twins.csv:4", "id 9"});
  ExpectError("test_models run bounce --ranks 2", 1, {"at time 2.5", "no delay"});
  ExpectError("pdesmas run boids --ranks 2 --set cohere=1e308 --out a", 1,
              {"at time 1", "not finite"});
  EXPECT_EQ(Shell("ls -A a").out, "");
}

TEST_F(Ranks, FailEvenIfTheParentIgnoresItsChildren) {
  ExpectError("env --ignore-signal=CHLD pdesmas run boids --ranks 2 --set cohere=1e308", 1,
              {"not finite"});
}

TEST_F(Ranks, PrintCommittedLogLinesInOrder) {
  const std::string sequential = Shell("test_models run megabyte --engine sequential").err;
  EXPECT_THAT(sequential, HasSubstr("[megabyte] [info] time 1.5, agent 1: read 1048576 bytes\n"));
  EXPECT_EQ(Shell("test_models run megabyte --ranks 2 --throttle none").err, sequential);
  EXPECT_EQ(Shell("test_models run megabyte --log-level off").err, "");
}

TEST_F(Ranks, RefuseThreadsThatMpiDoesNotGrant) {
  const std::string command =
      "GRANT_ONE_THREAD=1 test_models run megabyte --log-level off --ranks 2";
  ExpectError(command + " --threads 2", 2, {"MPI_THREAD_SERIALIZED", "--threads 1"});
  EXPECT_EQ(Shell(command + " --threads 1").status, 0);
}

}  // namespace
}  // namespace pdesmas::testing
