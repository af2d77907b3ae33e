// What a run says of its threads and its time. No test here depends on how fast it is.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Speed : public ProgramTest {
 protected:
  // `program` is a path in the checkout.
  std::string Output(const std::string& program, const std::string& flags) const {
    const Exit exit = Shell("'" + (Root() / program).string() + "' run " + flags);
    EXPECT_EQ(exit.status, 0) << program << " " << flags << ": " << exit.err;
    return exit.out;
  }
  nlohmann::json SummaryOf(const std::string& program, const std::string& flags) const {
    return nlohmann::json::parse(Output(program, flags + " --json"));
  }
};

TEST_F(Speed, TheSummaryDividesEachWorkersTimeAndNamesASharedVariable) {
  const std::string elfarol = "tests/released/programs/elfarol";
  for (const std::string layout : {"--threads 2 --engine time-warp", "--ranks 2 --threads 1"}) {
    const std::string flags = "--set people=500 --until 10 " + layout;
    const nlohmann::json summary = SummaryOf(elfarol, flags);
    for (const nlohmann::json& worker : summary["workers"]) {
      EXPECT_EQ(worker["seconds"].size(), 7);
      EXPECT_GT(worker["seconds"]["useful"], 0);
    }
    EXPECT_TRUE(std::ranges::any_of(summary["causes"], [](const nlohmann::json& cause) {
      return cause["type"] == "variable" && cause["name"] == "inside" && cause["waits"] > 0;
    })) << summary["causes"];
    EXPECT_THAT(Output(elfarol, flags),
                ::testing::ContainsRegex("worker 1 .* s: .*cause .*the variable 'inside'"));
  }
}

TEST_F(Speed, ASweepNamesTheStoresOfEachPoint) {
  Write("sweep.toml", "model = 'ledgers'\n[sweep]\ncount = [1, 3]\n");
  const Exit exit =
      Shell("'" + (Root() / "tests/test_models").string() +
            "' sweep sweep.toml --threads 2 --engine time-warp --schedule serial --json");
  ASSERT_EQ(exit.status, 0) << exit.err;
  const nlohmann::json summary = nlohmann::json::parse(exit.out);
  std::vector<std::string> variables;
  for (const nlohmann::json& cause : summary["causes"]) {
    if (cause["type"] == "variable") variables.push_back(cause["name"]);
  }
  EXPECT_THAT(variables, ::testing::UnorderedElementsAre("ledger1", "ledger3"));
}

TEST_F(Speed, AgentsThatHoldSmallVectorsAreCopied) {
  const nlohmann::json summary =
      SummaryOf("tests/released/programs/virus", "--threads 2 --engine time-warp");
  EXPECT_EQ(summary["saving_by_kind"]["node"]["interval"], 1);
}

TEST_F(Speed, ARunThatChoseItsThreadsLeavesTheChoiceToItsRepeats) {
  const nlohmann::json chosen = Summary("boids --until 5 --out chosen");
  std::uint64_t committed = 0;
  for (const nlohmann::json& share : chosen["by_threads"])
    committed += share["committed"].get<std::uint64_t>();
  EXPECT_EQ(committed, chosen["committed"]);
  EXPECT_THAT(Read("chosen/config.toml"), ::testing::Not(::testing::HasSubstr("threads")));

  EXPECT_LE(Summary("boids --until 5 --threads 3 --out given")["threads"], 3);
  EXPECT_THAT(Read("given/config.toml"), ::testing::HasSubstr("threads = 3"));
}

TEST_F(Speed, TheBenchmarksModelsGiveOneDigest) {
  for (const auto& [model, flags] :
       std::map<std::string, std::string>{{"models/contact", "--until 2"},
                                          {"models/dilemma", "--until 20"},
                                          {"models/forest", "--until 3"},
                                          {"models/market", "--until 16 --set change=8"},
                                          {"programs/crowd", "--until 1"},
                                          {"programs/epstein", "--until 3"},
                                          {"programs/layers", "--until 40"},
                                          {"programs/orderbook", "--until 3"},
                                          {"programs/roads", "--set commuters=500"},
                                          {"programs/sir", "--set people=5000"}}) {
    const auto digest = [&](const char* layout) {
      return SummaryOf("bench/" + model, flags + layout)["digest"];
    };
    const nlohmann::json sequential = digest(" --engine sequential");
    EXPECT_EQ(digest(""), sequential) << model;
    EXPECT_EQ(digest(" --threads 2 --engine time-warp"), sequential) << model;
  }
}

}  // namespace
}  // namespace pdesmas::testing
