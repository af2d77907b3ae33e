#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Verify : public ProgramTest {
 protected:
  void ExpectCaught(const std::string& arguments, const std::string& cause,
                    const std::string& culprit, double time = 5) const {
    SCOPED_TRACE(arguments);
    const Exit exit = Shell("test_models verify " + arguments + " --json");
    EXPECT_EQ(exit.status, 1);
    const nlohmann::json verdict = nlohmann::json::parse(exit.out);
    EXPECT_EQ(verdict["cause"], cause);
    EXPECT_EQ(verdict["agent"], 3);
    EXPECT_EQ(verdict["time"], time);
    EXPECT_THAT(exit.err, ::testing::HasSubstr("at agent 3, time "));
    EXPECT_THAT(exit.err, ::testing::HasSubstr(culprit));
  }
};

TEST_F(Verify, NamesAGlobalVariable) {
  ExpectCaught("faulty --set fault=global", "global_variable", "visits");
  ExpectCaught("faulty --set fault=mutable", "global_variable", "a mutable member");
}

TEST_F(Verify, NamesATypeWithAMemberLeftOut) {
  ExpectError("test_models verify omits --set what=SkipsBase", 1, {"SkipsBase"});
}

TEST_F(Verify, NamesAnOutsideGenerator) {
  ExpectCaught("faulty --set fault=rand", "outside_random", "rand()");
  ExpectCaught("faulty --set fault=twister", "outside_random", "twister");
  ExpectCaught("faulty --set fault=device", "outside_random", "std::random_device");
}

TEST_F(Verify, ChecksAnUndo) { ExpectCaught("faulty --set fault=undo", "wrong_undo", "its undo"); }

TEST_F(Verify, ReportsAModelThatFailsAnyway) {
  ExpectError("test_models verify faulty --set fault=throw", 1, {"agent 3", "out of luck"});
}

TEST_F(Verify, PassesEveryShippedModelAndExample) {
  for (const std::string command :
       {"test_models verify faulty", "pdesmas verify boids --ranks 2",
        "pdesmas verify boids --set activation=asynchronous --until 20",
        "pdesmas verify boids --set activation=random --until 20", "pdesmas verify predator-prey",
        "pdesmas verify phold --until 10", "pdesmas verify coupled --set coupling=full",
        "pdesmas verify pcs --until 10 --set state_kb=1", "pdesmas verify explorers --until 1000",
        "pdesmas verify qnet --until 10", "pdesmas verify manet --until 10",
        "crystal verify --until 20", "rumour verify --until 30", "schelling verify --until 10",
        "heat verify --until 5"}) {
    const Exit exit = Shell(command);
    EXPECT_EQ(exit.status, 0) << command << "\n" << exit.err;
    EXPECT_THAT(exit.out, ::testing::HasSubstr("It is deterministic")) << command;
  }
}

TEST_F(Verify, TellsTheReachThatAKindCouldPromise) {
  const Exit promised = Shell("pdesmas verify predator-prey --until 5 --json");
  const nlohmann::json wolf = nlohmann::json::parse(promised.out)["reach"]["wolf"];
  EXPECT_EQ(wolf["measured"], (nlohmann::json{{"reads", 1}, {"writes", 1}, {"pushed", 0}}));
  EXPECT_EQ(wolf["promised"], wolf["measured"]);
  const std::string programs = (Root() / "tests/released/programs").string();
  EXPECT_THAT(Shell("'" + programs + "/boltzmann' verify --until 5").out,
              ::testing::HasSubstr("'walker': {.reads = 1, .writes = 1}\nIf a reach"));
  EXPECT_THAT(Shell("'" + programs + "/virus' verify --until 5").out,
              ::testing::HasSubstr("'node': none, as it finds agents by id"));
}

}  // namespace
}  // namespace pdesmas::testing
