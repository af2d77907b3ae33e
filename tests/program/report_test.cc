// The reports, opened in headless Chromium.
#include <gmock/gmock.h>
#include <unistd.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Report : public ProgramTest {
 protected:
  // What probe.js sees in the report that the command writes to out/.
  nlohmann::json Open(const std::string& command, int status = 0) const {
    const Exit made = Shell(command + " --out out --force");
    EXPECT_EQ(made.status, status) << made.err;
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

TEST_F(Report, OfAUsersModelNeedsNoDrawingCode) {
  ExpectAnimation(Open("heat run --until 20"));
  ExpectAnimation(Open("schelling run --until 20 --replications 2"));
}

TEST_F(Report, OfALargeWorldIsThinnedAndSaysSo) {
  const nlohmann::json page =
      Open("pdesmas run predator-prey --set size=300 --set sheep=20000 --until 20");
  ExpectAnimation(page);
  EXPECT_THAT(page["text"], ::testing::HasSubstr("Of more than 4,000 agents"));
  EXPECT_THAT(page["text"], ::testing::HasSubstr("grass is sampled at 100 by 100 sites"));
}

TEST_F(Report, OfAnEmptyWorldOrNoneOpens) {
  ExpectDrawn(Open("pdesmas run boids --set birds=0 --until 0"), {"efficiency (%)"});
  EXPECT_TRUE(Open("pdesmas run phold --until 2")["animation"].is_null());
}

TEST_F(Report, OfAStudyHasItsPlots) {
  const std::string config = Root() / "experiments/policies/exponential.toml";
  ExpectDrawn(Open("pdesmas metasim '" + config + "'"), {"Replayed cycles", "Elapsed time (ms)"});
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
