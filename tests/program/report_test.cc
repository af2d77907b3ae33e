// The reports, opened in headless Chromium.
#include <gmock/gmock.h>
#include <unistd.h>

#include <set>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Report : public ProgramTest {
 protected:
  // What probe.js sees in the report that the command writes to out/.
  nlohmann::json Open(const std::string& command, int status = 0) const {
    const Exit made = Shell(command + " --out out --force");
    EXPECT_EQ(made.status, status) << made.err;
    return Probe();
  }

  nlohmann::json Probe() const {
    Write("page.html",
          Read("out/report.html") + "<script>" + Read(Root() / "tests/probe.js") + "</script>");
    const Exit exit = Shell(
        std::string("chromium --headless --disable-gpu --disable-quic --no-first-run "
                    "--disable-background-networking --disable-component-update --disable-sync "
                    "--host-resolver-rules='MAP * ~NOTFOUND' --disable-dev-shm-usage "
                    "--user-data-dir=profile --enable-logging=stderr --window-size=1250,900 "
                    "--virtual-time-budget=10000 --dump-dom file://$PWD/page.html") +
        (geteuid() == 0 ? " --no-sandbox" : ""));
    EXPECT_THAT(exit.err, ::testing::Not(::testing::HasSubstr("CONSOLE")));
    const std::size_t first = exit.out.find("PROBED{") + 6;
    return nlohmann::json::parse(exit.out.substr(first, exit.out.rfind("PROBED") - first));
  }

  static void ExpectDrawn(const nlohmann::json& page, const std::vector<std::string>& plots) {
    for (const std::string& name : plots) {
      const auto drawn = [&](const nlohmann::json& plot) {
        return plot[0] == name && plot[1] > 50;
      };
      EXPECT_TRUE(std::ranges::any_of(page["plots"], drawn)) << name << " in " << page["plots"];
    }
  }

  static void ExpectAnimation(const nlohmann::json& page) {
    for (const char* action : {"plays", "pauses", "scrubs", "resumes"}) {
      EXPECT_EQ(page["animation"][action], true) << action;
    }
    EXPECT_GT(page["animation"]["pixels"], 1000);
  }
};

TEST_F(Report, OfARunHasAnAnimationPlotsAndTheEnginesView) {
  const nlohmann::json page = Open("pdesmas run boids --ranks 2");
  ExpectDrawn(page, {"polarisation", "GVT", "efficiency (%)", "real time (s)"});
  EXPECT_THAT(page["text"], ::testing::HasSubstr("space sky"));
  ExpectAnimation(page);
}

TEST_F(Report, OfASweepHasPlotsAndNamesWhatFailed) {
  Write("sweep.toml",
        "model = 'predator-prey'\nuntil = 20\nreplications = 3\n"
        "[sweep]\nregrowth = [5, 0, 10, 20]\nwolf_gain = [13, 20]\nsheep = [100, 200]\n");
  const nlohmann::json page = Open("pdesmas sweep sweep.toml", 1);
  ExpectDrawn(page, {"sheep", "wolves", "grass", "GVT"});
  ExpectAnimation(page);
  EXPECT_THAT(page["text"], ::testing::HasSubstr("Failed runs: 12."));
}

TEST_F(Report, OfASampleHasADotForEachPointAgainstEachName) {
  const nlohmann::json page = Open(
      "pdesmas sweep virus --until 20 --warm-up 5 --sampling sobol:points=32 "
      "--vary 'spread={from=0,to=1}' --vary 'cure={from=0,to=1}' --vary 'throttle=[\"none\"]'");
  const auto is_drawn = [](const nlohmann::json& plot) {
    return plot[0] == "susceptible_steady" && plot[1] > 50;
  };
  EXPECT_EQ(std::ranges::count_if(page["plots"], is_drawn), 3) << page["plots"];
  EXPECT_THAT(page["text"], ::testing::HasSubstr("a mean over time, from time 5 on"));
}

TEST_F(Report, BuiltWithoutChartJsSaysSoAndStillHasItsAnimationAndTables) {
  for (const std::string command :
       {"run boltzmann --until 9", "sweep boltzmann --until 9 --vary 'seed=[1,2]'"}) {
    ASSERT_EQ(Shell("pdesmas " + command + " --out out --force").status, 0);
    std::string html = Read("out/report.html");
    const std::size_t library = html.find("/*!");
    Write("out/report.html", html.erase(library, html.find("</script>", library) - library));
    const nlohmann::json page = Probe();
    EXPECT_THAT(page["text"], ::testing::HasSubstr("built without Chart.js"));
    EXPECT_THAT(page["text"], ::testing::HasSubstr("Parameters"));
    EXPECT_EQ(page["animation"]["plays"], true);
  }
}

TEST_F(Report, OfAUsersModelNeedsNoDrawingCode) {
  ExpectAnimation(Open("heat run --until 20"));
  ExpectAnimation(Open("schelling run --until 20 --replications 2"));
}

TEST_F(Report, OfALargeWorldIsThinnedAndSaysSo) {
  const nlohmann::json page =
      Open("pdesmas run predator-prey --set size=1100 --set sheep=20000 --until 20");
  ExpectAnimation(page);
  EXPECT_THAT(page["text"], ::testing::HasSubstr("Of more than 4,000 agents"));
  EXPECT_THAT(page["text"], ::testing::HasSubstr("grass is sampled at 256 by 256 sites"));
}

TEST_F(Report, HasTheModelsPlotsWithGapsAndNamesEnums) {
  for (const std::string runs : {"", " --replications 2"}) {
    const nlohmann::json page = Open("test_models run town" + runs);
    ExpectDrawn(page, {"people", "ages", "patchy"});
    EXPECT_EQ(page["charts"][0]["lines"], nlohmann::json({"susceptible", "ill", "recovered"}));
    EXPECT_EQ(page["plots"][3][0], "GVT");
    const nlohmann::json& patchy = page["charts"][2]["values"][0];
    EXPECT_TRUE(patchy[6].is_number() && patchy[7].is_null() && patchy[10].is_number());
    EXPECT_THAT(page["text"], ::testing::HasSubstr("very_ill"));
    EXPECT_EQ(page["swatches"].get<std::set<std::string>>().size(), 3U);
  }
}

TEST_F(Report, HasAHistogramThatFollowsTheAnimationOrASlider) {
  for (const std::string hidden : {"false", "true"}) {
    const nlohmann::json page = Open("test_models run town --set hidden=" + hidden);
    const nlohmann::json& ends = page["histogram"];
    EXPECT_EQ(ends[0]["x"], "ages, at time 0");
    EXPECT_GT(ends[0]["values"][0][0], 0);
    EXPECT_EQ(ends[1]["values"][0][0], 0);
    EXPECT_GT(ends[1]["values"][0][7], 0);
    if (hidden == "false") continue;
    EXPECT_TRUE(page["animation"].is_null());
    EXPECT_EQ(page["charts"][1], ends[1]);
  }
}

TEST_F(Report, FollowsAModelsDisplay) {
  const std::string land = "test_models run land --set width=20 --set height=20 --set look=";
  const nlohmann::json hexagons = Open(land + "hexagons");
  EXPECT_NEAR(hexagons["shape"].get<double>(), 1.16, 0.01);
  EXPECT_EQ(hexagons["swatches"][1], "rgb(238, 204, 136)");
  EXPECT_THAT(hexagons["text"], ::testing::HasSubstr("forest"));
  EXPECT_THAT(hexagons["text"], ::testing::Not(::testing::HasSubstr("a line")));
  const nlohmann::json digest = nlohmann::json::parse(Read("out/summary.json"))["digest"];

  const nlohmann::json depth = Open(land + "depth");
  ExpectAnimation(depth);
  EXPECT_THAT(depth["text"], ::testing::HasSubstr("water table\n0\n75"));
  EXPECT_EQ(nlohmann::json::parse(Read("out/summary.json"))["digest"], digest);
  EXPECT_EQ(Open(land + "markup")["injected"], 0);
}

TEST_F(Report, RefusesABadDisplayOrPlot) {
  const std::string land = "test_models run land --set look=";
  ExpectError(land + "colour", 1, {"'soil'", "colour", "#rrggbb"});
  ExpectError(land + "range", 1, {"'soil'", "range"});
  ExpectError(land + "line", 1, {"hexagons", "two dimensions"});
  ExpectError(land + "plot", 1, {"'width'", "not observed"});
}

TEST_F(Report, ShowsALineOverTimeAndALargeFieldWhole) {
  const nlohmann::json line = Open("test_models run automaton --until 30");
  EXPECT_EQ(line["animation"]["scrubs"], true);
  EXPECT_THAT(line["text"], ::testing::HasSubstr("time runs down"));
  const nlohmann::json life =
      Open("'" + (Root() / "tests/released/programs/life").string() + "' run --until 9");
  ExpectAnimation(life);
  EXPECT_THAT(life["text"], ::testing::Not(::testing::HasSubstr("sampled")));
  EXPECT_LT(Read("out/report.html").size(), 2'500'000U);
}

TEST_F(Report, HasFewerFramesRatherThanLoseDetail) {
  const nlohmann::json page = Open(
      "test_models run land --set width=600 --set height=600 --set look=markup "
      "--replications 2");
  EXPECT_THAT(page["text"], ::testing::Not(::testing::HasSubstr("sampled")));
  EXPECT_LT(Read("out/report.html").size(), 6'000'000U);
}

TEST_F(Report, HasTheSameFramesOnEveryLayout) {
  const auto frames = [&](const std::string& layout) {
    return Shell("pdesmas run predator-prey --set size=70 --until 10 --force --out out " + layout +
                 R"( >log; grep -o '"animation":.*"speed"' out/report.html)")
        .out;
  };
  const std::string expected = frames("--engine sequential");
  EXPECT_THAT(expected, ::testing::HasSubstr("grown"));
  EXPECT_TRUE(frames("--ranks 2 --threads 2") == expected);
}

TEST_F(Report, OfARunThatAnEarlierReleaseBeganOpens) {
  for (const std::string folder : {"meadow", "sweep"}) {
    Shell("rm -rf out; cp -rL '" + (Root() / "tests/formats/1" / folder).string() +
          "' out; chmod -R u+w out");
    EXPECT_EQ(
        Shell("pdesmas resume out" + std::string(folder == "sweep" ? "" : " --until 30")).status,
        0);
    EXPECT_EQ(Probe()["animation"]["scrubs"], true) << folder;
  }
}

TEST_F(Report, OfAnEmptyWorldOrNoneOpens) {
  ExpectDrawn(Open("pdesmas run boids --set birds=0 --until 0"), {"efficiency (%)"});
  EXPECT_TRUE(Open("pdesmas run phold --until 2")["animation"].is_null());
}

TEST_F(Report, OfAStudyHasItsPlots) {
  const std::string config = Root() / "experiments/policies/exponential.toml";
  ExpectDrawn(Open("pdesmas metasim '" + config + "'"), {"Replayed cycles", "Elapsed time (ms)"});
}

TEST_F(Report, OfAStudyHasATimelineForEachPolicyAndLabelsInWords) {
  const std::string config = Root() / "experiments/policies/multimodal.toml";
  const nlohmann::json page =
      Open("pdesmas metasim '" + config + "' --throttle none --throttle window:size=0");
  EXPECT_EQ(page["charts"][0]["x"], "Mean of part 2 of agent 1's real intervals (ms)");
  EXPECT_THAT(page["text"], ::testing::Not(::testing::HasSubstr("real_ms")));
  const nlohmann::json& timelines = page["timelines"];
  ASSERT_EQ(timelines.size(), 2U);
  EXPECT_TRUE(timelines[0]["rollback"] > 50 && timelines[0]["held"] == 0) << timelines;
  EXPECT_TRUE(timelines[1]["rollback"] == 0 && timelines[1]["held"] > 100) << timelines;
  for (const char* line : {"GVT", "agent 1", "agent 2"}) EXPECT_GT(timelines[0][line], 50) << line;
}

TEST_F(Report, OfAParallelRunHasATimelineOfItsWorkers) {
  // However these agents are scheduled, some read comes before a write that it should see.
  const std::string run = "pdesmas run coupled --set coupling=full --set agents=4 --until 300 ";
  EXPECT_GT(Open(run + "--threads 2 --throttle none")["timelines"][0]["rollback"], 0);
  const nlohmann::json timeline = Open(
      run + "--ranks 2 --replications 2 --schedule serial --throttle announced")["timelines"][0];
  for (const char* line : {"held", "GVT", "worker 0", "worker 1"})
    EXPECT_GT(timeline[line], 0) << line;
  EXPECT_TRUE(Open(run + "--threads 1")["timelines"].empty());
}

TEST_F(Report, KeepsUsersTextAsText) {
  const std::string hostile = "</script><!--<img src=x>";
  Write("sweep.toml", "model = 'boids'\nuntil = 3\n[sweep]\nactivation = ['random', '" + hostile +
                          "', '=1+1']\n");
  const nlohmann::json page = Open("pdesmas sweep sweep.toml", 1);
  EXPECT_EQ(page["injected"], 0);
  EXPECT_THAT(page["text"], ::testing::HasSubstr("&lt;/script&gt;&lt;!--&lt;img src=x&gt;"));
  EXPECT_THAT(Read("out/results.csv"), ::testing::HasSubstr("\n'=1+1,"));
}

}  // namespace
}  // namespace pdesmas::testing
