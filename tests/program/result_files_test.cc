// Enums' names, private state and fields in the result files.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class OutputFiles : public ProgramTest {
 protected:
  void Succeed(const std::string& command) const {
    const Exit exit = Shell(command);
    EXPECT_EQ(exit.status, 0) << command << "\n" << exit.out << exit.err;
  }
  std::string HeaderOf(const std::string& file) const { return Shell("head -1 " + file).out; }
  void ExpectSameTables() const {
    Succeed("diff -r -x checkpoints -x '*.toml' -x '*.json' -x '*.html' expected actual");
  }
};

TEST_F(OutputFiles, NameEnumsAfterAllOtherColumns) {
  Succeed("test_models run town --until 0 --agents-every 1 --out out");
  EXPECT_THAT(Read("out/agents.csv"),
              ::testing::ContainsRegex("^id,x,y,health,age,health_name\n0,[0-9]+,[0-9]+,1,[0-9]+,"
                                       "very_ill\n.*\n3,[0-9]+,[0-9]+,0,[0-9]+,susceptible\n"));
  EXPECT_EQ(HeaderOf("out/trajectories.csv"), "time,id,x,y,health,age,health_name\n");
}

TEST_F(OutputFiles, HoldPrivateStateOfEveryType) {
  Succeed("test_models run hoarders --private-state --out out");
  EXPECT_EQ(Read("out/agents.csv"),
            "id,kind,private_id,note,homex,homey,health,health_name,wait,debt,none,either,friends,"
            "seen,bits,odd,grid,tree_leaves,tree_branches,state,health_name_,state_name\n"
            R"csv(0,hoarder,-9223372036854775808,"'=1+1, ""so""",0.1,-2,1,own,3,-1.5,,)csv"
            R"csv("""a\u000ab""","[[""al"", ""recovered""]]","[1, 2, 3]","[1, 0]",)csv"
            R"csv("[NaN, Infinity]","[[1, 2], [3, 4]]",2,)csv"
            R"csv("[{""leaves"": 1, ""branches"": []}]",,very_ill,)csv"
            "\n1,patient,,,,,,,,,,,,,,,,,,200,,200\n");
}

// The lists are long enough to be spooled.
TEST_F(OutputFiles, AreTheSameOnEveryLayoutAndAfterResuming) {
  for (const std::string model : {"town --set size=150", "land --set width=301 --set height=97"}) {
    SCOPED_TRACE(model);
    const std::string run =
        "test_models run " + model + " --private-state --field-files --agents-every 2 ";
    Succeed("rm -rf expected actual; " + run + "--until 4 --engine sequential --out expected");
    Succeed(run + "--until 2 --threads 3 --engine time-warp --out actual");
    Succeed("test_models resume actual --until 4 --ranks 2 --threads 2");
    ExpectSameTables();
    EXPECT_EQ(Shell("find actual -name '*.rows' -o -name '*.unfinished'").out, "");
  }
}

// Each file takes several batches.
TEST_F(OutputFiles, AreTheSameWhenSeveralThreadsPrintThem) {
  for (const std::string model : {"virus --set nodes=40000 --link-files", "life --field-files"}) {
    SCOPED_TRACE(model);
    const std::string run = "pdesmas run " + model + " --until 1 --private-state --force ";
    Succeed(run + "--engine sequential --out expected");
    Succeed(run + "--out actual");
    ExpectSameTables();
  }
}

TEST_F(OutputFiles, CanBeAskedForWhenResuming) {
  Write("run.toml", "model = 'predator-prey'\nuntil = 3\nprivate_state = true\nfield_files = true");
  Succeed("pdesmas run run.toml --out expected");
  Succeed("pdesmas run predator-prey --until 3 --out actual");
  EXPECT_EQ(HeaderOf("actual/agents.csv"), "id,kind,x,y\n");
  Succeed("pdesmas resume actual --private-state --field-files");
  EXPECT_EQ(HeaderOf("actual/agents.csv"), "id,kind,x,y,energy\n");
  ExpectSameTables();
}

TEST_F(OutputFiles, HoldEachFieldAsAMatrixWithItsTopFirst) {
  Succeed("test_models run land --field-files --out out");
  EXPECT_EQ(Shell("LC_ALL=C ls -A out/fields").out,
            "___A_line_2.csv\n___a_line.csv\nsoil.cover.csv\nsoil.depth.csv\n");
  EXPECT_EQ(Read("out/fields/soil.depth.csv"), "0.1,1.1,2.1\n0,1,2\n");
  EXPECT_EQ(Read("out/fields/___a_line.csv"), "0,-1,-2\n");
  EXPECT_EQ(Read("out/fields/___A_line_2.csv"), "10,11\n0,1\n110,111\n100,101\n");
}

TEST_F(OutputFiles, OfReplicationsAreThoseOfTheSingleRunsAndSurviveResuming) {
  const std::string run = "pdesmas run predator-prey --until 3 --private-state --field-files ";
  Succeed(run + "--out one");
  Succeed(run + "--replications 3 --threads 1 --out expected");
  Succeed(
      "cmp one/fields/grass.csv expected/fields/0/grass.csv; "
      "sed -n 's/^0,//p' expected/agents.csv | cmp - <(tail -n +2 one/agents.csv)");
  Succeed(run + "--replications 3 --ranks 2 --schedule concurrent --out actual");
  ExpectSameTables();
  Succeed("rm -r actual/fields actual/agents.csv; pdesmas resume actual");
  ExpectSameTables();
}

TEST_F(OutputFiles, AreRefusedWhereTheyCannotBeWritten) {
  ExpectError("pdesmas run boids --private-state", 2, {"--private-state", "--out"});
  Write("sweep.toml", "model = 'boids'\nfield_files = true\n[sweep]\nbirds = [1, 2]\n");
  ExpectError("pdesmas sweep sweep.toml --out out", 2, {"sweep.toml:2", "a sweep writes no"});
  Succeed("pdesmas run boids --until 1 --replications 2 --out batch");
  ExpectError("pdesmas resume batch --private-state", 2, {"saved without"});

  Write("out/fields/mine.csv", "1\n");
  ExpectError("test_models run land --field-files --out out", 2, {"out/fields", "--force"});
  Succeed("test_models run land --field-files --out out --force");
  EXPECT_EQ(Read("out/fields/mine.csv"), "1\n");
}

}  // namespace
}  // namespace pdesmas::testing
