// Writing checkpoints, and resuming from them.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Checkpoints : public ProgramTest {
 protected:
  void ExpectSameFiles() const {
    const Exit exit = Shell("for f in whole/*.csv; do cmp $f out/${f#*/}; done");
    EXPECT_EQ(exit.status, 0) << exit.out << exit.err;
  }

  // Leaves the checkpoints of times 4 and 6 in out/, as numbers 2 and 3.
  void RunToSix() const {
    Shell("rm -rf out");
    Summary(
        "predator-prey --until 6 --checkpoint-every 2 --threads 2 --engine time-warp --out out");
  }

  void SetVersionOf(const std::string& file) const { Write(file, Read(file).replace(16, 1, "\2")); }

  void FlipAByteOf(const std::string& file) const {
    std::string bytes = Read(file);
    bytes[bytes.size() - 9] ^= 1;
    Write(file, bytes);
  }
};

TEST_F(Checkpoints, ExtendAFinishedRunOnAnyLayout) {
  for (const std::string model :
       {"boids --set activation=asynchronous", "predator-prey", "phold --set lps=50"}) {
    SCOPED_TRACE(model);
    const std::string run =
        "pdesmas run " + model + " --sample-every 0.3 --agents-every 1.5 --force";
    const std::string expected = Digest(run + " --until 9 --out whole");
    Digest(run + " --until 2.5 --ranks 2 --out out");
    Digest("pdesmas resume out --until 4.5 --engine sequential");
    Digest("pdesmas resume out --until 7 --threads 3 --engine time-warp --checkpoint-every 1");
    EXPECT_EQ(Digest("pdesmas resume out --until 9 --ranks 2 --threads 2"), expected);
    ExpectSameFiles();
    EXPECT_EQ(Digest("pdesmas resume out --threads 1"), expected);
    ExpectSameFiles();
    EXPECT_EQ(nlohmann::json::parse(Read("out/summary.json"))["committed"],
              nlohmann::json::parse(Read("whole/summary.json"))["committed"]);
  }
}

TEST_F(Checkpoints, CarryATraceAlongAndNeedNoStartFile) {
  Write("start.csv", "id,x,y,vx,vy\n5,1,2,0,1\n9,2,2,1,0\n");
  Summary("boids --set start=start.csv --until 3 --trace --out out");
  Digest("rm start.csv; mv out moved; pdesmas resume moved --until 8");
  EXPECT_THAT(Read("moved/trace.jsonl"), ::testing::EndsWith("{\"cycles\":16}\n"));
  EXPECT_EQ(Shell("pdesmas metasim moved/trace.jsonl").status, 0);
}

TEST_F(Checkpoints, AreWrittenByMoreWorkersThanAgents) {
  const std::string run = "pdesmas run boids --set birds=2 --until ";
  Digest(run + "5 --checkpoint-every 1 --threads 5 --engine time-warp --out out");
  EXPECT_EQ(Shell("ls out/checkpoints/1 | grep manifest").out, "4.manifest\n5.manifest\n");
  EXPECT_EQ(Digest("pdesmas resume out --until 9"), Digest(run + "9"));
}

TEST_F(Checkpoints, GiveWayToTheOneBeforeIfDamaged) {
  const std::string expected = Digest("pdesmas run predator-prey --until 6 --out whole");
  const std::string folder = "out/checkpoints/1/";
  const std::vector<std::pair<std::string, std::function<void()>>> harms = {
      {"3.1.share", [&] { FlipAByteOf(folder + "3.1.share"); }},
      {"3.manifest", [&] { FlipAByteOf(folder + "3.manifest"); }},
      {"3.manifest", [&] { SetVersionOf(folder + "3.manifest"); }},
      {"3.0.share", [&] { SetVersionOf(folder + "3.0.share"); }},
      {"series.transcript", [&] { FlipAByteOf(folder + "series.transcript"); }},
      {"3.0.share", [&] { Shell("truncate -s 24 " + folder + "3.0.share"); }},
      {"3.manifest", [&] { Shell("truncate -s 100 " + folder + "3.manifest"); }},
      {"3.0.share", [&] { Shell("cd " + folder + "; cp 2.0.share 3.0.share"); }},
      {"3.1.share", [&] { Shell("rm " + folder + "3.1.share"); }}};
  for (const auto& [file, harm] : harms) {
    RunToSix();
    harm();
    const Exit exit = Shell("pdesmas resume out --json");
    EXPECT_THAT(exit.err,
                ::testing::AllOf(::testing::HasSubstr(file), ::testing::HasSubstr("at time 4")));
    EXPECT_EQ(nlohmann::json::parse(exit.out)["digest"], expected);
    ExpectSameFiles();
  }
}

TEST_F(Checkpoints, OutliveADamagedVersionInTheFilesThatBothNeed) {
  const std::string expected = Digest("pdesmas run predator-prey --until 9 --out whole");
  RunToSix();
  SetVersionOf("out/checkpoints/1/job");
  SetVersionOf("out/checkpoints/1/series.transcript");
  EXPECT_EQ(Digest("pdesmas resume out --until 9"), expected);
  ExpectSameFiles();
}

TEST_F(Checkpoints, OfASweepLoseOnlyTheRunThatIsDamaged) {
  const std::string expected =
      Digest("test_models run megabyte --until 1 --replications 4 --out whole");
  const std::string log = Read("whole/checkpoints/1/runs");
  // The version, the first run's size, and a byte of that run.
  for (const auto& [offset, reruns] : {std::pair(16, "0\n"), {26, "1\n"}, {90, "1\n"}}) {
    Shell("rm -rf out; cp -r whole out; rm out/*.*");
    Write("out/checkpoints/1/runs", std::string(log).replace(offset, 1, "\x7f"));
    EXPECT_EQ(Digest("test_models resume out 2>log"), expected);
    EXPECT_EQ(Shell("grep -c 'read 1048576 bytes' log").out, reruns);
    ExpectSameFiles();
  }
}

TEST_F(Checkpoints, AreRefusedWithTheReasonAndLeftAlone) {
  const auto expect_refusal = [&](const std::string& command,
                                  const std::vector<std::string>& words) {
    const std::string list = "find out -type f | sort | xargs cksum";
    const std::string before = Shell(list).out;
    ExpectError(command, 2, words);
    EXPECT_EQ(Shell(list).out, before);
  };
  RunToSix();
  expect_refusal("pdesmas resume out --until 5", {"time 6", "--until"});
  expect_refusal("pdesmas resume out --seed 2", {"--seed"});
  expect_refusal("test_models resume out", {"predator-prey"});
  expect_refusal("pdesmas resume elsewhere", {"'elsewhere'", "nothing to resume"});
  Shell("rm out/*.*");
  expect_refusal("pdesmas run boids --out out", {"resume", "--force"});

  Summary("boids --until 3 --checkpoint-every 1 --threads 2 --engine time-warp --out other");
  Shell("cp other/checkpoints/1/3.* out/checkpoints/1");
  expect_refusal("pdesmas resume out", {"another model", "boids", "predator-prey"});

  RunToSix();
  for (const std::string name : {"2.manifest", "3.manifest", "job"}) {
    SetVersionOf("out/checkpoints/1/" + name);
    if (name != "2.manifest") expect_refusal("pdesmas resume out", {name, "version 2", "newer"});
  }

  RunToSix();
  Shell("truncate -s 500 out/checkpoints/1/*.0.share");
  expect_refusal("pdesmas resume out", {"3.0.share", "cut off", "no earlier checkpoint"});
}

TEST_F(Checkpoints, OutliveAFullDiskAndAFailedRunInTheirFolder) {
  const std::string expected = Digest("pdesmas run predator-prey --until 9 --out whole");
  RunToSix();
  for (const std::string threads : {"1", "2"}) {
    ExpectError(
        "ulimit -f 8; pdesmas resume out --until 9 >log --log-level error --threads " + threads, 1,
        {"cannot write", ".share", "'out/failed'"});
  }
  ExpectError("pdesmas run boids --set cohere=1e308 --out out --force", 1, {"not finite"});
  EXPECT_EQ(Digest("pdesmas resume out"), expected);
  ExpectSameFiles();
  ExpectError("pdesmas run boids --out whole/series.csv/out", 2, {"whole/series.csv/out"});
}

TEST_F(Checkpoints, LetASweepGoOnWithoutRepeatingARun) {
  Write("sweep.toml",
        "model = 'megabyte'\nuntil = 1\nreplications = 2\n[sweep]\nseed = [1, 2, 3]\n");
  const std::string expected = Digest("test_models sweep sweep.toml --out whole");
  for (const std::string layout :
       {"--threads 2 --engine time-warp", "--ranks 2 --schedule concurrent", "--schedule serial"}) {
    // As a kill would leave it, with the last run half written. Each run logs one line.
    Shell("rm -rf out; cp -r whole out; rm out/*.*; truncate -s -20 out/checkpoints/1/runs");
    const Exit exit = Shell("test_models resume out --json " + layout + " 2>log");
    EXPECT_EQ(nlohmann::json::parse(exit.out)["digest"], expected);
    EXPECT_EQ(Shell("grep -c 'read 1048576 bytes' log").out, "1\n");
    ExpectSameFiles();
  }
  ExpectError("test_models resume out --until 2", 2, {"single run"});
}

// Never regenerate the files in tests/formats: every release must be able to resume from them.
TEST_F(Checkpoints, OfFormatVersionOneStillOpen) {
  const std::string copy =
      "rm -rf out whole; cp -rL '" + (Root() / "tests/formats/1").string() + "'/";
  for (const auto& [folder, program, model] :
       {std::tuple<std::string, std::string, std::string>{"market", "test_models",
                                                          "market --agents-every 2"},
        {"flock", "pdesmas", "boids --set birds=12 --set width=40"},
        {"network", "pdesmas", "virus --set nodes=30 --set rewire=0.3"},
        {"bar", "pdesmas", "elfarol --set people=5 --set predictors=2"},
        {"meadow", "pdesmas", "predator-prey --set size=8 --set sheep=10 --set wolves=2"}}) {
    Shell(copy + folder + " out; chmod -R u+w out");
    EXPECT_EQ(Digest(program + " resume out --until 12"),
              Digest(program + " run " += model + " --until 12 --out whole"));
    ExpectSameFiles();
  }
  Shell(copy + "sweep out; chmod -R u+w out");
  const std::string log = Read("out/checkpoints/1/runs");
  const std::string resumed = Digest("pdesmas resume out");
  EXPECT_EQ(Read("out/checkpoints/1/runs"), log);
  EXPECT_EQ(Digest("pdesmas sweep out/config.toml --out whole"), resumed);
  ExpectSameFiles();
  EXPECT_EQ(Shell(copy + "trace.jsonl .; pdesmas metasim trace.jsonl").status, 0);
}

// They are all that 0.2.0 wrote, but for the reports.
TEST_F(Checkpoints, WithLinksTotalsAndRulesStillOpenAndGiveTheFilesThatWereStored) {
  Shell("cp -rL '" + (Root() / "tests/formats/1").string() + "'/village* .; chmod -R u+w .");
  const auto expect_same = [&](const std::string& folder) {
    const Exit exit = Shell("for f in $(cd " + folder + "; find . -name '*.csv'); do cmp " +
                            folder + "/$f out/$f; done");
    EXPECT_EQ(exit.status, 0) << exit.out << exit.err;
  };
  const std::string all_files = " --agents-every 3 --private-state --field-files --link-files";
  for (const auto& [folder, again] :
       {std::pair<std::string, std::string>{"village_sweep", "sweep village_sweep/config.toml"},
        {"village", "run village/config.toml" + all_files}}) {
    const std::string stored = nlohmann::json::parse(Read(folder + "/summary.json"))["digest"];
    EXPECT_EQ(Digest("rm -rf out; test_models " + again + " --out out"), stored);
    expect_same(folder);
    EXPECT_EQ(Digest("rm -rf out; cp -rp " + folder + " out; test_models resume out"), stored);
    expect_same(folder);
  }
  EXPECT_EQ(Digest("test_models resume out --until 13 --threads 3 --engine time-warp"),
            Digest("test_models run village --until 13 --out whole" + all_files));
  expect_same("whole");
  EXPECT_EQ(Shell("pdesmas metasim village/trace.jsonl").status, 0);
}

}  // namespace
}  // namespace pdesmas::testing
