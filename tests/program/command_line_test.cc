#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using CommandLine = ProgramTest;

TEST_F(CommandLine, RefusesBadUsageNamingTheCause) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases = {
      {"", {"give a command"}},
      {"rnu boids", {"'rnu'", "did you mean 'run'"}},
      {"run", {"needs a model"}},
      {"run boid", {"did you mean 'boids'"}},
      {"models wolves", {"unknown model 'wolves'", "predator-prey"}},
      {"run boids --thread=2", {"did you mean '--threads'"}},
      {"run boids birds=3", {"'birds=3'", "--set"}},
      {"run boids --until", {"--until"}},
      {"run boids --until inf", {"--until", "'inf'", "finite"}},
      {"run boids --until -1", {"--until", "'-1'"}},
      {"run boids --until 1e12", {"--sample-every"}},
      {"run boids --seed 1.5", {"--seed", "whole number"}},
      {"run boids --threads 0", {"--threads", "from 1 to"}},
      {"run boids --engine fast", {"--engine", "sequential, optimistic"}},
      {"run boids --engine sequential --threads 2", {"one thread"}},
      {"run boids --set birds", {"NAME=VALUE"}},
      {"run boids --set bird=3", {"did you mean 'birds'"}},
      {"run boids --set birds=-1", {"birds", "'-1'", "from 0 to"}},
      {"run boids --set cohere=nan", {"cohere", "finite"}},
      {"run boids --set activation=sync", {"'sync'", "synchronous"}},
      {"run boids --throttle widow", {"did you mean 'window'"}},
      {"run boids --throttle window:sise=1", {"did you mean 'size'"}},
      {"run boids --throttle window:size=x", {"size", "'x'"}},
      {"run boids --throttle window:3", {"key=value"}},
      {"run absent.toml", {"'absent.toml'", "No such file"}},
      {"run boids --set start=.", {"not a regular file"}},
      {"run boids --out /dev/null/out", {"'/dev/null/out'"}},
  };
  for (const auto& [arguments, words] : cases) ExpectError("pdesmas " + arguments, 2, words);
}

TEST_F(CommandLine, RefusesABadConfigNamingTheLine) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases = {
      {"until = 5\n", {"name the model"}},
      {"model = 'boids'\nuntil = \n", {"run.toml:2"}},
      {"model = 'boids'\n\nuntill = 5\n", {"run.toml:3", "did you mean 'until'"}},
      {"model = 'boids'\nseed = [1]\n", {"run.toml:2", "'seed'"}},
      {"model = 'boids'\nparameters = 3\n", {"run.toml:2", "table"}},
      {"model = 'boids'\n[parameters]\nwidth = nan\n", {"run.toml:3", "width"}},
      {"model = 'boids'\n[parameters]\nwidht = 1\n", {"run.toml:3", "did you mean 'width'"}},
  };
  for (const auto& [text, words] : cases) {
    Write("run.toml", text);
    ExpectError("pdesmas run run.toml", 2, words);
  }
}

TEST_F(CommandLine, RefusesABadStartFileNamingTheLine) {
  const std::string header = "id,x,y,vx,vy\n";
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases = {
      {"", {"empty"}},
      {"id,x,y,vx\n", {"start.csv:1", "'vy'"}},
      {header + "1,2,3,4,5\n\n2,nan,3,4,5\n", {"start.csv:4", "'x'", "'nan'"}},
      {header + "1,2,,4,5\n", {"start.csv:2", "'y' is empty"}},
      {header + "1,2,3,4\n", {"start.csv:2", "4 cells"}},
      {header + "1.5,2,3,4,5\n", {"start.csv:2", "whole"}},
      {header + "-1,2,3,4,5\n", {"start.csv:2", "-1"}},
      {header + "1,2,3,4,5\n1,2,3,4,5\n", {"start.csv:3", "two agents"}},
      {header + "1,\"2,3,4,5\n", {"start.csv:2", "quote"}},
  };
  for (const auto& [text, words] : cases) {
    Write("start.csv", text);
    ExpectError("pdesmas run boids --set start=start.csv", 2, words);
  }
}

TEST_F(CommandLine, ReadsAStartFileHoweverItIsLaidOut) {
  const std::string run = "boids --set activation=random --set start=start.csv";
  Write("start.csv", "id,x,y,vx,vy\n1,2,3,0.5,1\n4,5,6,1,0\n");
  const nlohmann::json digest = Summary(run)["digest"];
  Write("start.csv",
        "\xef\xbb\xbfVY, vx ,note,\"Id\",x,y\r\n0,1,\"a, "
        "\"\"b\"\"\",4,5,6\r\n,,,,,\r\n1,5e-1,,1,2,3");
  EXPECT_EQ(Summary(run)["digest"], digest);
}

TEST_F(CommandLine, FlagsOverrideAConfigWhosePathsAreRelativeToIt) {
  Write("study/birds \"a\".csv", "id,x,y,vx,vy\n1,2,3,0.5,1\n");
  Write("study/run.toml",
        "model = 'boids'\nuntil = 3\nseed = 7\nthreads = 2\nout = 'first'\n"
        "[parameters]\nstart = 'birds \"a\".csv'\nspeed = 2\nvision = 1e20\n");
  const nlohmann::json first = Summary("study/run.toml --until 4.5 --set speed=0.1");
  EXPECT_EQ(first["committed"], 4);
  EXPECT_EQ(first["seed"], 7);
  EXPECT_EQ(nlohmann::json::parse(Read("study/first/summary.json")), first);
  EXPECT_THAT(Read("study/first/config.toml"), HasSubstr("\nspeed = 0.1\n"));

  EXPECT_EQ(Summary("study/first/config.toml --out second")["digest"], first["digest"]);
  EXPECT_EQ(Shell("grep -v ^written_in second/config.toml").out,
            Shell("grep -v ^written_in study/first/config.toml").out);
  EXPECT_EQ(Summary("second/config.toml --engine sequential")["digest"], first["digest"]);
}

TEST_F(CommandLine, KeepsEarlierResultsUnlessForcedAndTheNewOnesAreWhole) {
  Summary("boids --until 1 --out out");
  const std::string series = Read("out/series.csv");
  ExpectError("pdesmas run boids --out out", 2, {"--force"});
  ExpectError("pdesmas run boids --set cohere=1e308 --out out --force", 1, {"not finite"});
  // Files may grow to 4 KB, as on a disk that fills up.
  for (const char* layout : {"--threads 1", "--threads 2"}) {
    ExpectError(std::string("trap '' XFSZ; ulimit -f 4; pdesmas run boids --set birds=9 --until "
                            "900 --out out --force ") +
                    layout,
                1, {"cannot write", "series.csv"});
  }
  EXPECT_EQ(Read("out/series.csv"), series);
  EXPECT_EQ(Shell("ls -A out").out,
            "agents.csv\ncheckpoints\nconfig.toml\nreport.html\nseries.csv\nsummary.json\n");
}

TEST_F(CommandLine, WritesNothingWithoutAFolderAndSumsUpForAPerson) {
  const Exit exit = Shell("pdesmas run predator-prey --until 5 --engine time-warp --threads 2; ls");
  EXPECT_THAT(exit.out, StartsWith("predator-prey ran to time 5 (seed 1; time-warp, 2 threads"));
  EXPECT_THAT(exit.out, ContainsRegex("wolves +[0-9]+\n.*efficiency .*at the peak\n$"));
  EXPECT_EQ(exit.err, "");
}

TEST_F(CommandLine, ShowsProgressOnATerminal) {
  for (const char* layout : {"--threads 1", "--ranks 2"}) {
    const Exit exit = Shell(std::string("script -qec 'pdesmas run boids --set think_us=25 ") +
                            layout + "' /dev/null");
    EXPECT_THAT(exit.out, ContainsRegex("GVT [0-9]+ of 100 .*/s, .* left"));
  }
}

TEST_F(CommandLine, KeepsNamesAsTextInCsv) {
  ASSERT_EQ(Shell("test_models run megabyte --until 1 --out out").status, 0);
  EXPECT_EQ(Read("out/series.csv"), "time,intact,\"'=1+1, \"\"quoted\"\"\"\n0,0,0\n1,1,1\n");
}

TEST_F(CommandLine, DescribesItself) {
  EXPECT_THAT(Shell("pdesmas --version").out, ContainsRegex("^pdesmas [0-9.]+\n$"));
  EXPECT_THAT(Shell("pdesmas run --help").out, HasSubstr("--sample-every"));
  EXPECT_THAT(Shell("pdesmas models").out, ContainsRegex("boids .*predator-prey .*phold "));
  EXPECT_THAT(Shell("pdesmas models predator-prey").out,
              ContainsRegex("wolf_reproduce +0.1 +number from 0 to 1"));
}

}  // namespace
}  // namespace pdesmas::testing
