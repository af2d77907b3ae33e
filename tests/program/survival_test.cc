// Signals, lost ranks and limits.
#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Survival : public ProgramTest {
 protected:
  // Starts the command, and sends it the signal once `file` exists.
  Exit Interrupt(const std::string& command, const std::string& file,
                 const std::string& signal) const {
    return Shell("rm -rf out; " + command + " --json --out out &\nuntil [ -e " + file +
                 " ]; do sleep 0.01; done\nkill -" + signal + " $!; wait $!");
  }

  // Waits until no rank or mpirun is left. They are recognised by having the test's folder as their
  // working directory.
  void ExpectNoProcessLeft() const {
    EXPECT_EQ(
        Shell("here=$PWD; cd /; left() { for p in /proc/[0-9]*; do [ \"$p/cwd\" -ef \"$here\" ] &&"
              " grep -qE 'mpirun|test_models|pdesmas' $p/comm && return; done; false; }\n"
              "while left 2>/dev/null; do sleep 0.1; done")
            .status,
        0);
  }
};

TEST_F(Survival, ASignalStopsARunWithTheResultsOfThatTime) {
  const std::string model = "boids --set activation=asynchronous ";
  for (const auto& [layout, signal, status] :
       {std::tuple<std::string, std::string, int>{"--threads 1", "INT", 130},
        {"--threads 2 --throttle none", "TERM", 143},
        {"--ranks 2", "INT", 130},
        {"--ranks 3", "TERM", 143}}) {
    SCOPED_TRACE(layout);
    const Exit exit = Interrupt("pdesmas run " + model + "--until 1e8 " += layout,
                                "out/checkpoints/1/job", signal);
    EXPECT_EQ(exit.status, status);
    EXPECT_EQ(exit.err, "pdesmas: interrupted; to go on, resume 'out'\n");
    const nlohmann::json summary = nlohmann::json::parse(exit.out);
    EXPECT_EQ(summary["stop_reason"], "interrupted");
    EXPECT_EQ(summary["digest"],
              Summary(model + "--force --out whole --until " + summary["time"].dump())["digest"]);
    EXPECT_EQ(Read("out/series.csv"), Read("whole/series.csv"));
    EXPECT_EQ(Read("out/agents.csv"), Read("whole/agents.csv"));

    const std::string later =
        " --json --until " + std::to_string(summary["time"].get<double>() + 2);
    EXPECT_EQ(nlohmann::json::parse(Shell("pdesmas resume out --threads 1" + later).out)["digest"],
              Summary(model + later)["digest"]);
  }
}

TEST_F(Survival, ASignalStopsASweepUnderEverySchedule) {
  // The second point never ends.
  Write("sweep.toml", "model = 'boids'\nsample_every = 100\n[sweep]\nuntil = [1, 1e8, 1e8, 2]\n");
  for (const std::string layout :
       {"--threads 2 --engine time-warp", "--ranks 2", "--schedule serial --ranks 2",
        "--schedule concurrent --threads 2 --engine time-warp"}) {
    const Exit exit =
        Interrupt("pdesmas sweep sweep.toml " + layout, "out/checkpoints/1/job", "TERM");
    EXPECT_EQ(exit.status, 143) << layout << exit.err;
    EXPECT_EQ(nlohmann::json::parse(Read("out/summary.json"))["stop_reason"], "interrupted");
  }
}

TEST_F(Survival, ATimeLimitStopsARunUnderAnOutsideMpirun) {
  const Exit exit =
      Shell(Mpirun(2) + "pdesmas run phold --until 1e8 --time-limit 0.5s --json --out out");
  EXPECT_EQ(exit.status, 143);
  EXPECT_EQ(nlohmann::json::parse(exit.out)["stop_reason"], "interrupted");
  EXPECT_TRUE(Exists("out/checkpoints/1/1.manifest"));
  ExpectError("pdesmas run boids --time-limit 5:00", 2, {"--time-limit", "'5:00'", "11:50:00"});
}

TEST_F(Survival, ARankThatDiesEndsTheJobWhichCanBeResumed) {
  ExpectError("SABOTAGE=1 test_models run saboteur --ranks 2 --checkpoint-every 3 --out out", 1,
              {"a rank was killed by signal 9", "resume 'out'"});
  ExpectNoProcessLeft();
  EXPECT_TRUE(Exists("out/checkpoints/1/2.manifest"));
  EXPECT_EQ(nlohmann::json::parse(Shell("test_models resume out --json").out)["committed"], 400);
  EXPECT_EQ(Shell("ls -A out | grep unfinished").out, "");
}

TEST_F(Survival, RanksDoNotOutliveTheProgramThatStartedThem) {
  EXPECT_EQ(
      Interrupt("pdesmas run boids --until 1e8 --ranks 2", "out/checkpoints/1/job", "KILL").status,
      137);
  ExpectNoProcessLeft();
}

TEST_F(Survival, AFolderServesOneRunAtATime) {
  ExpectError(
      "pdesmas run boids --until 1e8 --out out &>/dev/null & trap 'kill -KILL $!; wait $! "
      "2>/dev/null || true' EXIT\n"
      "until [ -e out/checkpoints/1/job ]; do sleep 0.01; done; pdesmas resume out",
      2, {"in use"});
}

TEST_F(Survival, AFastAgentAndASlowOneFinishWithinASmallMemoryLimit) {
  const auto race = [&](const std::string& flags) {
    const Exit exit = Shell("test_models run race --until 4 --throttle none --json " + flags);
    EXPECT_EQ(exit.err, "");
    return nlohmann::json::parse(exit.out);
  };
  const nlohmann::json sequential = race("--engine sequential");
  for (const auto& [layout, ranks] : {std::pair{"--threads 2 --state-saving copy", 1},
                                      {"--threads 2 --state-saving periodic:interval=2", 1},
                                      {"--ranks 2 --threads 1 --state-saving copy", 2}}) {
    const nlohmann::json limited = race(std::string("--memory-limit 64M ") + layout);
    EXPECT_EQ(limited["digest"], sequential["digest"]);
    EXPECT_LT(limited["workers"][0]["peak_history"], 512);  // copies of 256 KiB
    EXPECT_LE(limited["peak_rss_bytes"], ranks * (64 << 20));
  }
}

TEST_F(Survival, APopulationThatExplodesEndsWithAnError) {
  for (const std::string layout : {"--threads 1", "--threads 2 --engine time-warp", "--ranks 2"}) {
    ExpectError(
        "pdesmas run predator-prey --set size=2000 --set wolves=0 --set sheep_gain=1000000 "
        "--set sheep_reproduce=1 --memory-limit 200M " +
            layout,
        1, {"committed state", "200 MiB", "--memory-limit"});
  }
}

TEST_F(Survival, AnImpossibleLimitFailsOneRunOfASweep) {
  Write("sweep.toml",
        "model = 'boids'\nuntil = 5\n[sweep]\nmemory_limit = ['1G', '1K', '1M', '2G']\n");
  for (const std::string schedule : {"mrip", "serial", "concurrent"}) {
    EXPECT_EQ(Shell("pdesmas sweep sweep.toml --threads 2 --engine time-warp --out out --force "
                    "--schedule " +
                    schedule)
                  .status,
              1);
    EXPECT_EQ(Shell("grep ',failed,.*memory limit' out/results.csv | cut -d, -f1").out, "1K\n1M\n");
    EXPECT_EQ(Shell("grep ,until, out/results.csv | cut -d, -f1").out, "1G\n2G\n");
  }
}

// The address space is limited, so that a check made only after allocating would give a different
// error.
TEST_F(Survival, WhatIsPastALimitIsRefusedEarly) {
  const std::string pdesmas = "ulimit -v 1000000; pdesmas ";
  ExpectError(pdesmas + "run boids --set birds=1e10 --memory-limit 1G", 1, {"1 GiB", "agents"});
  ExpectError(pdesmas + "run predator-prey --set size=1e6", 1, {"memory limit", "fields"});
  ExpectError(pdesmas + "run boids --memory-limit lots", 2, {"--memory-limit", "512M"});
  Shell(
      "truncate -s 5G huge.toml huge.jsonl; { echo id,x,y,vx,vy; head -c 20M /dev/zero | tr '\\0' "
      "1; } >long.csv");
  ExpectError(pdesmas + "run huge.toml", 2, {"huge.toml", "4 MiB"});
  ExpectError(pdesmas + "metasim huge.jsonl", 2, {"huge.jsonl", "4 GiB"});
  ExpectError(pdesmas + "run boids --set start=long.csv", 2, {"long.csv:2", "16 MiB"});
  ExpectError(pdesmas + "run boids --set start=huge.toml", 2, {"huge.toml:1", "not a text file"});

  std::string key;
  for (int i = 0; i < 500'000; ++i) key += "a.";
  Write("key.toml", key + "a = 1");
  Write("list.toml", "a = " + std::string(100, '[') + std::string(100, ']'));
  Write("deep.jsonl",
        "{\"format\":" + std::string(500'000, '[') + std::string(500'000, ']') + "}\n");
  for (const std::string file : {"run key.toml", "run list.toml", "metasim deep.jsonl"})
    ExpectError(pdesmas + file, 2, {":1", "nested"});

  std::string sweep = "model = 'boids'\n[sweep]\n";
  for (const char* name : {"birds", "width", "vision", "speed", "match", "cohere"})
    sweep.append(name).append(" = [1, 2, 3, 4, 5, 6, 7, 8, 9]\n");
  Write("sweep.toml", sweep);
  ExpectError(pdesmas + "sweep sweep.toml", 2, {"100,000 points"});
}

}  // namespace
}  // namespace pdesmas::testing
