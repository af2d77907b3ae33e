// What could give a wrong or mixed result with no word of it.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class SilentFaults : public ProgramTest {
 protected:
  // Each of two ranks runs the command with its rank in $r.
  static std::string OnEachRank(const std::string& command) {
    return Mpirun(2) + "sh -c 'r=$OMPI_COMM_WORLD_RANK; exec " + command + " --threads 1'";
  }
};

TEST_F(SilentFaults, DecimalStepsLandOnTheirSamples) {
  for (const std::string how : {"false", "true"}) {
    const std::string run = "test_models run ticker --set multiplies=" + how;
    EXPECT_EQ(Json(run + " --until 2")["observables"]["ticks"], 20);
    EXPECT_EQ(Json(run + " --until 0.3")["observables"]["ticks"], 3);
    Json(run +
         " --set step=0.07 --sample-every 0.07 --until 70.7 --threads 2 --engine time-warp --force "
         "--out out");
    Json("test_models resume out --until 700 --threads 1");
    const std::vector<std::vector<double>> rows = ReadNumbers("out/series.csv");
    ASSERT_EQ(rows.size(), 10'001U);
    for (std::size_t row = 0; row < rows.size(); ++row) ASSERT_EQ(rows[row][1], row) << how;
  }
}

TEST_F(SilentFaults, AMeanOfNothingIsMissing) {
  const nlohmann::json summary =
      Json("test_models run cohort --until 8 --replications 20 --out out");
  EXPECT_EQ(summary["observables"]["age"], 8);
  int with_survivors = 0;
  for (const nlohmann::json& run : summary["replications"]) {
    with_survivors += run["observables"]["alive"] > 0 ? 1 : 0;
    EXPECT_EQ(run["observables"]["age"].is_null(), run["observables"]["alive"] == 0);
  }
  ASSERT_THAT(with_survivors, AllOf(::testing::Gt(1), ::testing::Lt(20)));
  const std::string runs = std::to_string(with_survivors);
  EXPECT_EQ(summary["observables_runs"], (nlohmann::json{{"alive", 20}, {"age", with_survivors}}));
  EXPECT_THAT(Read("out/means.csv"),
              AllOf(HasSubstr("\n8,alive,20,"), HasSubstr("\n8,age," + runs + ",8,0\n")));
  EXPECT_THAT(Read("out/results.csv"), HasSubstr(",0,,8,"));
  EXPECT_THAT(Shell("test_models resume out").out, HasSubstr("(in " + runs + " runs)"));

  Json("test_models run cohort --until 90 --replications 2 --out out --force");
  EXPECT_THAT(Read("out/means.csv"), ::testing::EndsWith("\n90,age,0,,\n"));
  EXPECT_THAT(Shell("test_models run cohort --until 90 --out one").out, HasSubstr("missing"));
  EXPECT_THAT(Read("one/series.csv"), ::testing::EndsWith("\n90,0,\n"));
}

TEST_F(SilentFaults, RanksThatDifferRefuseToRun) {
  Write("0/walled.csv", "id,x,y\n0,1,1\n");
  Write("1/walled.csv", "id,x,y\n0,2,2\n");
  Write("0/sweep.toml", "model = 'phold'\n[sweep]\nlps = [4, 5]\n");
  Write("1/sweep.toml", "model = 'phold'\n[sweep]\nlps = [4, 6]\n");
  Shell(
      "cp $(which test_models) 0/program; cp 0/program 1/program; chmod u+w 1/program; echo "
      ">>1/program");
  for (const auto& [command, words] : std::vector<std::pair<std::string, std::vector<std::string>>>{
           {"pdesmas run phold --seed $((r + 1))", {"seed", "rank 0 has '1'", "rank 1 has '2'"}},
           {"pdesmas run phold --replications 2 --set lps=$((r + 4))", {"parameter lps"}},
           {"pdesmas run phold $([ $r = 0 ] || echo --replications 2)", {"command"}},
           {"pdesmas verify phold --until $((r + 1))", {"until"}},
           {"pdesmas sweep $r/sweep.toml", {"values of lps"}},
           {"$r/program run ticker", {"program", "1/program"}},
           {"test_models run walled --set start=$r/walled.csv",
            {"parameter start", "1/walled.csv"}},
           {"env -C $r test_models run walled", {"input file", "walled.csv"}},
           {"env -C $r test_models run walled --replications 2", {"input file", "walled.csv"}}}) {
    ExpectError(OnEachRank(command), 2, words);
  }
  Shell("cp 0/walled.csv 1");
  EXPECT_EQ(nlohmann::json::parse(
                Shell(OnEachRank("test_models run walled --json --set start=$r/walled.csv"))
                    .out)["digest"],
            Digest("test_models run walled --set start=0/walled.csv"));
}

TEST_F(SilentFaults, AChangedInputStopsAResumption) {
  for (const std::string run :
       {"--set start=walled.csv", "--set start=walled.csv --replications 3", "--replications 3"}) {
    Write("walled.csv", "id,x,y\n0,1,1\n");
    const std::string expected = Digest("test_models run walled --force --out out " + run);
    Write("walled.csv", "id,x,y\n0,1,2\n");
    ExpectError("test_models resume out", 2, {"walled.csv", "has changed"});
    Write("walled.csv", "id,x,y\n0,1,1\n");
    EXPECT_EQ(Digest("test_models resume out"), expected);
  }
}

// The second change also makes every later run fail.
TEST_F(SilentFaults, AnInputThatChangesStopsTheRunsUnderWay) {
  for (const std::string row : {"1,2,2", "1,99,99"}) {
    Write("walled.csv", "id,x,y\n0,1,1\n");
    Write("new", "id,x,y\n0,1,1\n" + row + "\n");
    const Exit exit = Shell(R"sh(rm -rf out
      test_models run walled --set think_us=2e4 --until 1 --replications 500 --threads 1 --out out &
      until [ "$(stat -c %s out/checkpoints/1/runs 2>/dev/null || echo 0)" -gt 100 ]; do sleep 0.01; done
      mv new walled.csv
      wait $!)sh");
    EXPECT_EQ(exit.status, 1);
    EXPECT_THAT(exit.err, AllOf(HasSubstr("walled.csv"), HasSubstr("changed")));
    EXPECT_EQ(Shell("cut -d, -f3 out/results.csv | sort -u").out, "2\nbodies\n");
  }
}

TEST_F(SilentFaults, ForceLeavesNoEarlierResultAndAllElse) {
  const std::string list =
      "cd out; find . -path ./checkpoints -prune -o ! -type d -printf '%P\\n' | sort | xargs";
  const std::string run = "pdesmas run predator-prey --until 2 --force --out out ";
  Shell(run + "--replications 2 --agents-every 1; echo mine | tee out/curves.csv >out/notes.txt");
  Shell(run + "--trace");
  EXPECT_EQ(Shell(list).out,
            "agents.csv config.toml curves.csv notes.txt report.html series.csv summary.json "
            "trace.jsonl\n");

  // The summaries of earlier releases list no files.
  Shell(run +
        "--replications 2 --agents-every 1; sed -i 's/\"files\"/\"other\"/' out/summary.json");
  Shell(run + "--field-files; echo mine >out/fields/own.csv; echo mine >out/results.csv");
  Shell(run + "--trace");
  EXPECT_EQ(Shell(list).out,
            "agents.csv config.toml curves.csv fields/own.csv notes.txt report.html results.csv "
            "series.csv summary.json trace.jsonl\n");
  EXPECT_EQ(Read("out/results.csv"), "mine\n");
  Shell("pdesmas metasim out/trace.jsonl --force --out out");
  EXPECT_EQ(
      Shell(list).out,
      "curves.csv fields/own.csv notes.txt report.html results.csv summary.json trace.jsonl\n");
}

TEST_F(SilentFaults, AStartBeyondAWallIsRefused) {
  Write("walled.csv", "id,x,y\n4,20,0\n7,-8,9\n9,3,25\n");
  for (const std::string layout : {"", "--threads 2 --engine time-warp", "--ranks 2"})
    ExpectError("test_models run walled " + layout, 2,
                {"walled.csv:3", "agent 7 starts at (-8, 9)", "Confine"});
}

TEST_F(SilentFaults, AnEditedConfigStopsAResumption) {
  for (const std::string options : {"", "--replications 2 --threads 2 --engine time-warp"}) {
    const std::string expected =
        Digest("rm -rf out; pdesmas run boids --until 3 --out out " + options);
    const std::string written = Read("out/config.toml");
    for (const auto& [edit, key] :
         {std::pair<std::string, std::string>{"s/^until.*/until = 9/", "'until'"},
          {"s/^birds.*/birds = 7/", "'parameters.birds'"},
          {"/^seed/d", "'seed'"},
          {"1i history_cap = 5", "'history_cap'"}}) {
      ExpectError("sed -i '" + edit + "' out/config.toml; pdesmas resume out", 2,
                  {"config.toml", key});
      EXPECT_NE(Read("out/config.toml"), written);
      Write("out/config.toml", written);
    }
    EXPECT_EQ(Digest("sed -i '1i # a note' out/config.toml; pdesmas resume out"), expected);
  }
}

// The config is then that of the results before.
TEST_F(SilentFaults, ARunThatWasKilledIsNotTakenForAnEdit) {
  Digest("test_models run saboteur --until 5 --threads 1 --out out");
  EXPECT_EQ(Shell("SABOTAGE=1 test_models resume out --until 9").status, 137);
  EXPECT_EQ(Json("test_models resume out")["time"], 9);
  ExpectError("sed -i 's/^until.*/until = 5/' out/config.toml; test_models resume out", 2,
              {"'until'"});
}

TEST_F(SilentFaults, AnOptionIsNotTakenForTheValueOfAnother) {
  for (const std::string command :
       {"run phold --out --until=1", "run phold --out --force", "run phold --out -h",
        "sweep phold --points --json", "metasim a.toml --out --json"})
    ExpectError("pdesmas " + command, 2, {"needs a value", "looks like an option"});
  EXPECT_EQ(Shell("ls").out, "");
  Digest("pdesmas run phold --until 1 --out=--odd --trace --force");
  EXPECT_TRUE(Exists("--odd/trace.jsonl"));
}

TEST_F(SilentFaults, TextStaysTextInASpreadsheetAndOnATerminal) {
  for (const std::string options : {"", "--replications 2"}) {
    const std::string shown =
        Shell("test_models run doomed --set fault=escape 2>&1 " + options).out;
    EXPECT_THAT(shown, AllOf(HasSubstr(R"(\x1b[2J\u009b31m)"), HasSubstr(R"(\x1b]0;title\x07)")));
    EXPECT_EQ(shown.find_first_of("\x1b\a\x9b"), std::string::npos);
  }
  for (const std::string name : {" =F()", "'=F()", "\u00a0+F()"}) {
    Write(name, "1 2\n");
    Write("sweep.toml", "[sweep]\nedges = [\"" + name + "\"]\n");
    Digest("epidemic sweep sweep.toml --force --out out");
    EXPECT_THAT(Read("out/results.csv"), HasSubstr("\n'" + name + ","));
  }
}

TEST_F(SilentFaults, OutputIgnoresTheLocale) {
  const std::string run =
      "test_models run cohort --replications 2 --until 1500.5 --sample-every 0.5 --out ";
  EXPECT_EQ(Digest("CONTINENTAL=1 " + run + "local"), Digest(run + "plain"));
  EXPECT_EQ(Shell("for f in plain/*.{csv,toml}; do cmp $f local/${f#*/}; done").status, 0);
  EXPECT_EQ(Digest("CONTINENTAL=1 test_models run local/config.toml"),
            Digest("test_models resume local"));
  ExpectError("CONTINENTAL=1 test_models run mayflies --memory-limit 1.5K", 1, {"1.5 KiB"});
}

}  // namespace
}  // namespace pdesmas::testing
