// Ranks on several hosts, which are network namespaces, over TCP.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Hosts : public ProgramTest {
 protected:
  void SetUp() override {
    constexpr int kNoRights = 77;
    const Exit exit = OnHosts(2, "mpirun hostname | sort");
    if (exit.status == kNoRights) GTEST_SKIP() << exit.err;
    ASSERT_EQ(exit.out, "host1\nhost2\n") << exit.err;
  }

  Exit OnHosts(int hosts, const std::string& script) const {
    Write("script", script);
    return Shell("'" + (Root() / "tools/cluster").string() + "' " + std::to_string(hosts) +
                 " 0 bash -e script");
  }
};

TEST_F(Hosts, GiveTheSequentialDigest) {
  for (const auto& [model, flags] :
       {std::pair<std::string, std::string>{"boids --set activation=asynchronous --until 30", ""},
        {"predator-prey --until 30", " --threads 2"},
        {"phold --until 10", " --throttle none"},
        {"manet --until 30", " --engine conservative"},
        {"qnet --until 100", " --engine null-message"}}) {
    const Exit exit = OnHosts(3, "mpirun pdesmas run --json " + model += flags);
    ASSERT_EQ(exit.status, 0) << model << exit.err;
    const nlohmann::json summary = nlohmann::json::parse(exit.out);
    EXPECT_EQ(summary["ranks"], 3);
    EXPECT_EQ(summary["digest"], Summary(model + " --engine sequential")["digest"]) << model;
  }
}

TEST_F(Hosts, GiveTheSameReplicationsUnderEverySchedule) {
  const std::string study = "pdesmas run predator-prey --until 10 --replications 3 --force ";
  ASSERT_EQ(Shell(study + "--threads 1 --out alone").status, 0);
  for (const char* schedule : {"mrip", "serial", "concurrent"}) {
    ASSERT_EQ(OnHosts(2, "mpirun " + study + "--out out --schedule " + schedule).status, 0);
    EXPECT_EQ(Read("out/agents.csv"), Read("alone/agents.csv")) << schedule;
  }
}

TEST_F(Hosts, ALongCycleIsNoCutLink) {
  const Exit exit = OnHosts(2,
                            "mpirun pdesmas run boids --set birds=1 --set think_us=5e6 --until 1 "
                            "--link-timeout 2s");
  EXPECT_EQ(exit.status, 0) << exit.err;
}

// Rank 0 watches its link to host2 itself, but learns of host4's loss only from another rank.
TEST_F(Hosts, ACutLinkEndsTheJobWhichCanBeResumed) {
  for (const std::string host : {"host2", "host4"}) {
    const Exit cut = OnHosts(5, "host=" + host += R"(; rm -rf out
      mpirun pdesmas run boids --set birds=1 --until 1e7 --checkpoint-every 10 --out out --link-timeout 3s &
      until ls out/checkpoints/1/*.manifest &>/dev/null; do sleep 0.01; done
      /run/cluster cut $host
      wait $! || echo "status $?"
      while grep -qs '(pdesmas) [^Z]' /proc/[0-9]*/stat; do sleep 0.1; done
      /run/cluster mend $host
      last=$(ls out/checkpoints/1 | sed -n 's/.manifest$//p' | sort -n | tail -1)
      mpirun pdesmas resume out --until $((10 * last + 20)) --json >resumed.json)");
    ASSERT_EQ(cut.status, 0) << cut.err;
    EXPECT_THAT(cut.out, ::testing::HasSubstr("status 1"));
    EXPECT_THAT(cut.err,
                ::testing::ContainsRegex("has heard nothing from rank .* for 3 s .* a link "
                                         "or a host is down; to go on, resume 'out'"));
    const nlohmann::json resumed = nlohmann::json::parse(Read("resumed.json"));
    const std::string whole = "boids --set birds=1 --force --out whole --until ";
    EXPECT_EQ(resumed["digest"], Summary(whole + resumed["time"].dump())["digest"]);
    EXPECT_EQ(Read("out/series.csv"), Read("whole/series.csv"));
  }
}

}  // namespace
}  // namespace pdesmas::testing
