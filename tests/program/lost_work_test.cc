// Work must outlive faulty file systems, crashes and moves, and must not be refused without need.
#include <gmock/gmock.h>

#include <set>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class LostWork : public ProgramTest {
 protected:
  // The start of a command that runs with a setting of tests/faulty_system.cc.
  static std::string With(const std::string& fault) {
    return "LD_PRELOAD='" + (Root() / "tests/faulty_system.so").string() + "' " + fault + " ";
  }
  // The names and checksums of the CSV files that a reader of the folder finds.
  std::string Tables(const std::string& folder) const {
    return Shell("cd " + folder + "; find -L * -name '*.csv' -type f | sort | xargs -r cksum").out;
  }
};

TEST_F(LostWork, ALiveRunKeepsItsFolderWhereLocksAreRemoteOrMissing) {
  for (const std::string locks : {"nfs", "none"}) {
    const std::string pdesmas = With("FAULTY_LOCKS=" + locks) + "pdesmas ";
    const Exit exit = Shell("export " + With("FAULTY_LOCKS=" + locks) + R"(; rm -rf out
      pdesmas run phold --set think_us=1e3 --until 1e5 --threads 1 --out out &
      until [ -e out/checkpoints/1/job ]; do kill -0 $!; sleep 0.01; done; ls -A out >before
      pdesmas resume out --until 0 || echo $?; ls -A out | cmp before - || true
      kill -KILL $!; wait $! || true)");
    EXPECT_EQ(exit.out, "2\n") << locks;
    EXPECT_THAT(exit.err, ::testing::HasSubstr("in use by another run"));
    EXPECT_EQ(Digest(pdesmas + "resume out --until 0"), Digest("pdesmas run phold --until 0"));
  }
  Write("out/.lock", "1\nelsewhere\n\nunlocked\n");
  ExpectError("pdesmas resume out", 2, {"'elsewhere'", "delete 'out/.lock'"});
}

TEST_F(LostWork, AReadErrorThatPassesCostsNothing) {
  for (const auto& [file, options] :
       {std::pair<std::string, std::string>{"runs", "--replications 4"},
        {"3.0.share", "--checkpoint-every 1 --threads 1"}}) {
    const std::string expected =
        Digest("rm -rf out; pdesmas run boids --until 3 --out out " + options);
    const std::string list = "cksum out/checkpoints/1/*";
    const std::string before = Shell(list).out;
    ExpectError(With("FAULTY_READ=" + file) + "pdesmas resume out", 1,
                {file, "Input/output error"});
    EXPECT_EQ(Shell(list).out, before);
    EXPECT_EQ(Digest("pdesmas resume out"), expected);
  }
}

TEST_F(LostWork, ACrashAtAnyRenameLeavesAllOldResultsOrAllNew) {
  const std::string run = "pdesmas run predator-prey --set size=8 --until 1 --threads 1 --force ";
  Shell(run + "--replications 2 --out old; " + run + "--seed 2 --out new");
  const std::set<std::string> whole = {Tables("old"), Tables("new")};
  std::set<std::string> seen;
  for (int rename = 1;; ++rename) {
    const Exit crash =
        Shell("rm -rf out; cp -r old out; " + With("FAULTY_RENAME=" + std::to_string(rename)) +
              run + "--seed 2 --out out");
    if (crash.status == 0) break;
    ASSERT_EQ(crash.status, 137) << crash.err;
    seen.insert(Tables("out"));
    EXPECT_EQ(Shell("pdesmas resume out >log; ls -A out; find out -type l").out,
              Shell("ls -A new").out);
    EXPECT_EQ(Tables("out"), Tables("new"));
  }
  EXPECT_EQ(seen, whole);
  Shell(With("FAULTY_LINKS=none") + run + "--seed 2 --out old");
  EXPECT_EQ(Tables("old"), Tables("new"));
}

TEST_F(LostWork, AProjectGoesOnAfterItHasMoved) {
  for (const std::string name : {"edges.csv",
                                 "donn\xe9"
                                 "es 100%.csv"}) {
    Shell("rm -rf a b c whole");
    Write("a/data/" + name, "from,to\n1,2\n2,3\n3,4\n");
    const std::string run = "epidemic run --set rate=9 --set edges='a/data/" + name + "' ";
    const std::string expected = Digest(run + "--until 9");
    Digest(run + "--until 1 --trace a/trace.jsonl --out a/out");
    EXPECT_EQ(Digest("mv a b; epidemic resume b/out --threads 2 --engine time-warp --until 9"),
              expected);
    EXPECT_FALSE(Exists("a"));
    EXPECT_EQ(Digest("mv b c; epidemic run c/out/config.toml"), expected);
    // The results alone, to where another file lies in the input's place.
    Write("b/data/" + name, "from,to\n1,2\n");
    EXPECT_EQ(Digest("mv c/data kept; mkdir -p b/deep/data; mv b/data/* b/deep/data; rmdir b/data; "
                     "mv kept b/data;"
                     "mv c/out b/deep; epidemic run b/deep/out/config.toml"),
              expected);
  }
}

TEST_F(LostWork, ASweepOverFilesGoesOnAfterItHasMovedWithTheSameTables) {
  Write("a/one.csv", "from,to\n1,2\n");
  Write("a/two.csv", "from,to\n1,2\n2,3\n");
  Write("a/sweep.toml", "[sweep]\nedges = ['one.csv', 'two.csv']\n");
  const std::string expected = Digest("epidemic sweep a/sweep.toml --out a/out");
  const std::string tables = Tables("a/out");
  EXPECT_EQ(Digest("mv a b; rm b/out/checkpoints/1/runs; epidemic resume b/out"), expected);
  EXPECT_EQ(Tables("b/out"), tables);
}

// Kept, the events would take 100 to 400 MB.
TEST_F(LostWork, TheEventsOfDeadAgentsDoNotPileUp) {
  for (const std::string leaves : {"wake", "scattered", "message"}) {
    const std::string run =
        "test_models run mayflies --until 3000 --memory-limit 70M --set leaves=" + leaves;
    const std::string expected = Digest(run + " --threads 1");
    EXPECT_EQ(Digest(run + " --threads 2 --engine time-warp"), expected);
  }
}

TEST_F(LostWork, TheAgentsOfOneRunStartAnotherWithTheSameSeed) {
  Write("walled.csv", "id,x,y\n0,1,1\n1,15,15\n");
  Digest("test_models run walled --out out");
  const std::string next = "test_models run walled --set start=out/agents.csv ";
  for (const int bodies : {4, 8}) {
    const std::string expected = Digest(next + "--ranks 2");
    EXPECT_EQ(Digest("cp out/agents.csv before.csv; " + next + "--force --out out"), expected);
    EXPECT_EQ(Shell("tail -n +2 out/agents.csv | cut -d, -f1 | sort -u | wc -l").out,
              std::to_string(2 * bodies) + "\n");
    EXPECT_EQ(Shell("grep -vxFf out/agents.csv before.csv").out, "");
    EXPECT_EQ(Digest("test_models resume out --threads 2 --engine time-warp"), expected);
  }
}

TEST_F(LostWork, AnOversizedMessageIsRefusedOnEveryLayout) {
  for (const std::string threads : {"1", "2"})
    ExpectError("test_models run oversized --threads " + threads, 1, {"a message", "1 GiB"});
}

}  // namespace
}  // namespace pdesmas::testing
