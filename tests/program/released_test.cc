// Programs and models that were written against a release keep their digests on every layout.
#include <fstream>
#include <sstream>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

// A line of tests/released/digests.txt.
struct PinnedRun {
  std::string name;
  std::string digest;
  // The program, by its path in the checkout, and its arguments.
  std::string command;
};

void PrintTo(const PinnedRun& run, std::ostream* out) { *out << run.command; }

std::vector<PinnedRun> ReadPinnedRuns() {
  std::ifstream file("tests/released/digests.txt");
  std::vector<PinnedRun> runs;
  for (std::string line; std::getline(file, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    PinnedRun& run = runs.emplace_back();
    std::istringstream words(line);
    std::getline(words >> run.name >> run.digest >> std::ws, run.command);
  }
  return runs;
}

class PinnedDigest : public ProgramTest, public ::testing::WithParamInterface<PinnedRun> {};

TEST_P(PinnedDigest, HoldsByDefaultSequentiallyOnThreadsAndOnRanks) {
  for (const char* layout :
       {"", "--engine sequential", "--threads 2 --engine time-warp", "--ranks 2 --threads 1"}) {
    const Exit exit = Shell("ln -sfn '" + Root().string() + "' checkout; checkout/" +
                            GetParam().command + " --json " + layout);
    ASSERT_EQ(exit.status, 0) << layout << ": " << exit.err;
    EXPECT_EQ(nlohmann::json::parse(exit.out)["digest"], GetParam().digest) << layout;
  }
}

INSTANTIATE_TEST_SUITE_P(Released, PinnedDigest, ::testing::ValuesIn(ReadPinnedRuns()),
                         [](const auto& run) { return run.param.name; });

using ReleasedPrograms = ProgramTest;

TEST_F(ReleasedPrograms, AreNeverEdited) {
  const Exit exit = Shell("cd '" + Root().string() +
                          "/tests/released'; sha256sum programs/*.cc | diff checksums.txt -");
  EXPECT_EQ(exit.status, 0) << exit.out << exit.err;
}

}  // namespace
}  // namespace pdesmas::testing
