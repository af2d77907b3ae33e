// A run that fails, loses its terminal or fills the disk keeps what it has found.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::HasSubstr;

class EarlyEnds : public ProgramTest {
 protected:
  nlohmann::json SummaryIn(const std::string& folder) const {
    return nlohmann::json::parse(Read(folder + "/summary.json"));
  }
  // Returns the time of the last sample.
  double ExpectFailedResults(const std::string& folder, const std::string& cause) const {
    const nlohmann::json summary = SummaryIn(folder);
    EXPECT_EQ(summary["stop_reason"], "failed");
    EXPECT_THAT(summary["failure"].get<std::string>(), HasSubstr(cause));
    EXPECT_THAT(Read(folder + "/report.html"), HasSubstr(cause));
    EXPECT_FALSE(Exists(folder + "/agents.csv"));
    const std::vector<std::vector<double>> rows = ReadNumbers(folder + "/series.csv");
    EXPECT_EQ(summary["time"], rows.size() - 1);
    EXPECT_EQ(summary["observables"]["walkers"], rows.at(rows.size() - 1).at(1));
    return summary["time"];
  }
  void ExpectCleanStop(const Exit& exit) const {
    EXPECT_EQ(exit.status, 143) << exit.err;
    EXPECT_EQ(SummaryIn("out")["stop_reason"], "interrupted");
    EXPECT_EQ(Shell("ls out/checkpoints/1 | grep -c manifest").status, 0);
  }
  // Leaves the run in the background, once it has taken a checkpoint.
  static std::string Start(const std::string& command) {
    return "rm -rf out; " + command +
           " --until 1e8 --checkpoint-every 5 --out out >log &\n"
           "until ls out/checkpoints/1/*.manifest &>/dev/null; do kill -0 $!; sleep 0.01; done\n";
  }
};

TEST_F(EarlyEnds, ALateErrorLeavesTheSeriesAndTheReport) {
  for (const std::string layout : {"", "--threads 2 --engine time-warp", "--ranks 2"}) {
    const std::string run = "rm -rf out; test_models run doomed --out out " + layout;
    ExpectError(run + " --set fault=throw", 1, {"a late error", "up to time 49 is in 'out'"});
    EXPECT_EQ(ExpectFailedResults("out", "a late error"), 49);
    ExpectError(run + " --set fault=term --checkpoint-every 7", 1, {"a bad term", "'out'"});
    EXPECT_EQ(ExpectFailedResults("out", "a bad term"), 49);
  }
  EXPECT_EQ(Shell("test_models run doomed --set fault=throw --replications 2 --out many").status,
            1);
  EXPECT_EQ(ReadNumbers("many/series.csv").size(), 100U);
}

TEST_F(EarlyEnds, ARunThatOutgrowsItsMemoryLeavesThemToo) {
  for (const std::string layout : {"", "--threads 2 --engine time-warp", "--ranks 2"}) {
    ExpectError(
        "rm -rf out; test_models run doomed --set fault=grow --memory-limit 100M --out out " +
            layout,
        1, {"100 MiB", "'out'"});
    EXPECT_GT(ExpectFailedResults("out", "memory limit"), 20);
  }
}

TEST_F(EarlyEnds, AFailureNeverReplacesWholeResults) {
  const std::string run = "test_models run doomed --force --out out ";
  const std::string whole = Digest(run + "--set fault=throw --until 9");
  for (const std::string& command :
       {run + "--set fault=throw", std::string("test_models resume out --until 99")}) {
    ExpectError(command, 1, {"a late error", "'out/failed'"});
    EXPECT_EQ(ExpectFailedResults("out/failed", "a late error"), 49);
    EXPECT_EQ(SummaryIn("out")["digest"], whole);
  }
  Digest(run);
  EXPECT_FALSE(Exists("out/failed"));
}

// No file may be over 64 KB, which leaves room for only the series, the config and the summary.
TEST_F(EarlyEnds, AFullDiskCostsOnlyWhatDoesNotFit) {
  const std::string run = "test_models run doomed --set agents=20000 --until 4 ";
  const std::string expected = Digest(run);
  for (const std::string options :
       {"--threads 1", "--threads 2 --engine time-warp", "--checkpoint-every 1"}) {
    const Exit exit = Shell("rm -rf out; ulimit -f 64; " + run + "--json --out out " += options);
    EXPECT_EQ(exit.status, 1);
    EXPECT_THAT(exit.err, HasSubstr(".share': File too large; the results that fit are in 'out'"));
    EXPECT_EQ(nlohmann::json::parse(exit.out)["digest"], expected);
    EXPECT_EQ(SummaryIn("out")["files"],
              (nlohmann::json{"config.toml", "series.csv", "summary.json"}));
    EXPECT_EQ(ReadNumbers("out/series.csv").size(), 5U);
    EXPECT_EQ(Digest("test_models resume out"), expected);
  }
  const Exit many =
      Shell("ulimit -f 64; test_models run doomed --replications 2 --json --out many");
  EXPECT_EQ(many.status, 1);
  EXPECT_EQ(nlohmann::json::parse(many.out)["observables"]["walkers"], 20);
}

TEST_F(EarlyEnds, AHangUpStopsARunUnlessItIsIgnored) {
  for (const std::string layout : {"--threads 1", "--threads 2 --engine time-warp", "--ranks 2"}) {
    const std::string run = "test_models run doomed --set think_us=100 " + layout;
    for (const std::string signal : {"HUP", "USR2", "XCPU"})
      ExpectCleanStop(Shell(Start(run) + "kill -" + signal + " $!; wait $!"));
    // A run that had stopped would take only one more checkpoint.
    ExpectCleanStop(Shell(Start("nohup " + run) + R"sh(kill -HUP $!
      latest() { ls out/checkpoints/1 | sort -n | tail -1 | cut -d. -f1; }; later=$(($(latest) + 20))
      until [ $(latest) -gt $later ]; do kill -0 $!; sleep 0.01; done; kill -TERM $!; wait $!)sh"));
  }
}

TEST_F(EarlyEnds, ABrokenPipeOrALostTerminalStopsARun) {
  for (const std::string layout : {"--threads 1", "--ranks 2"}) {
    const std::string run = "test_models run megabyte --until 1e8 --force --out out " + layout;
    ExpectCleanStop(Shell("rm -rf out; set -o pipefail; " + run + " 2>&1 | head -1"));
    // `script` holds the terminal. The run's status goes to a file, as its parent is gone.
    ExpectCleanStop(
        Shell("rm -rf out status log; SHELL=/bin/bash script -qc 'trap : HUP; " + run + R"sh( & p=$!
      trap "kill -HUP $p" HUP; wait $p; wait $p; echo $? >s; mv s status' /dev/null >log &
      until grep -qs bytes log; do sleep 0.01; done; kill -KILL $!
      until [ -e status ]; do sleep 0.01; done; exit $(cat status))sh"));
  }
}

TEST_F(EarlyEnds, ASignalAfterMetisReachesNoOlderThread) {
  Shell("seq 3000 | awk '{ print $1, $1 * 37 % 3001 }' >edges");
  ExpectCleanStop(Shell(
      Start("EARLY_THREADS=1 test_models run web --set file=edges --threads 2 --engine time-warp") +
      "kill -TERM $!; wait $!"));
}

TEST_F(EarlyEnds, KeysThatDifferOnlyInTheirHighBitsFillNoMemory) {
  for (const std::string model : {"two_fields", "firms"}) {
    const nlohmann::json summary = Json("ulimit -v 3000000; test_models run " + model +
                                        " --until 1 --threads 2 --engine time-warp");
    EXPECT_LT(summary["peak_rss_bytes"], 400e6) << model;
  }
}

TEST_F(EarlyEnds, AConfigOfTooManyValuesIsRefusedBeforeItIsParsed) {
  const auto run = [](const std::string& lines) {
    return "{ echo 'model = \"boids\"'; " + lines +
           "; } >big.toml; ulimit -v 400000; pdesmas sweep big.toml ";
  };
  ExpectError(run("echo 'sweep.birds = ['; yes 1,1,1,1,1,1,1,1,1,1, | head -n 2800000; echo ]"), 2,
              {"big.toml", "1,000,000 values"});
  ExpectError(run("seq 900000 | sed 's/.*/k& = 1/'") + "--memory-limit 100M", 2,
              {"big.toml", "100 MiB"});
}

}  // namespace
}  // namespace pdesmas::testing
