#include <gmock/gmock.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr const char* kSmallStudy = R"(repetitions = 5
throttle = ["none", "auto"]
[[agent]]
writes = ["v"]
real_ms = { distribution = "normal", mean = 200, sd = 10 }
virtual = { distribution = "uniform", mean = 15, sd = 1 }
[[agent]]
reads = ["v"]
real_ms = { distribution = "exponential", mean = 100 }
virtual = { distribution = "normal", mean = 15, sd = 1 }
)";

class Metasim : public ProgramTest {
 protected:
  Metasim() { Write("small.toml", kSmallStudy); }

  static std::string Shipped(const std::string& name) {
    return "'" + (Root() / "experiments" / name).string() + "'";
  }

  nlohmann::json Study(const std::string& arguments) const {
    const Exit exit = Shell("pdesmas metasim --json " + arguments);
    EXPECT_EQ(exit.err, "") << arguments;
    return nlohmann::json::parse(exit.out);
  }

  // The results, by throttle, of each point.
  std::vector<nlohmann::json> Points(const std::string& arguments) const {
    std::vector<nlohmann::json> points;
    const nlohmann::json results = Study(arguments)["results"];
    for (const nlohmann::json& result : results) {
      if (result["throttle"] == results[0]["throttle"]) points.emplace_back();
      points.back()[result["throttle"].get<std::string>()] = result;
    }
    return points;
  }
};

double Replayed(const nlohmann::json& point, const char* throttle) {
  return point.at(throttle).at("replayed");
}
double Elapsed(const nlohmann::json& point, const char* throttle) {
  return point.at(throttle).at("elapsed_ms");
}

TEST_F(Metasim, ReproducesThePaper) {
  const char* fitted = "dtrd:rollback_cost=120";
  const std::string flags =
      " --throttle none --throttle dtrd --throttle auto --throttle dtrd:rollback_cost=120";
  const auto grid = Points(Shipped("paper/figures_3_4_5.toml") + flags);
  const auto exponential = Points(Shipped("paper/figure_8.toml") + flags).at(0);
  for (const auto& [point, time_warp, dtrd, ours] :
       {std::tuple(grid.front(), 73.2, 20.6, 5), std::tuple(grid.back(), 75.6, 55.2, 10),
        std::tuple(exponential, 117.4, 90.8, 30)}) {
    EXPECT_NEAR(Replayed(point, "none"), time_warp, 0.15 * time_warp);
    EXPECT_LE(Replayed(point, "dtrd"), dtrd);
    EXPECT_LE(Replayed(point, "auto"), ours);
  }
  for (std::size_t i = 6; i < grid.size(); i += 6) {
    EXPECT_GT(Replayed(grid[i], fitted), Replayed(grid[i - 6], fitted));
    EXPECT_LT(grid[i][fitted]["delay_ms"], grid[i - 6][fitted]["delay_ms"]);
  }
  const auto shapes = Points(Shipped("paper/figure_7.toml"));
  ASSERT_EQ(shapes.size(), 75);
  for (std::size_t i = 25; i < shapes.size(); ++i)
    EXPECT_NEAR(Replayed(shapes[i], fitted), Replayed(shapes[i % 25], fitted), 4);

  EXPECT_NEAR(Study(Shipped("paper/figure_1.toml"))["curves"][0]["best_delay_ms"], 250, 15);
  EXPECT_EQ(Study(Shipped("paper/figure_6.toml"))["curves"][2]["best_delay_ms"], 0);
}

TEST_F(Metasim, AutoIsNoWorseThanTimeWarpAndBeatsWaitingWhereThatHurts) {
  int hurt = 0;
  for (const std::filesystem::path& file :
       std::filesystem::directory_iterator(Root() / "experiments/policies")) {
    if (file.extension() != ".toml") continue;
    SCOPED_TRACE(file);
    for (const nlohmann::json& point : Points("'" + file.string() + "'")) {
      EXPECT_LE(Replayed(point, "auto"), Replayed(point, "none"));
      EXPECT_LE(Elapsed(point, "auto"), 1.03 * Elapsed(point, "none"));
      if (Elapsed(point, "window:size=0") < 1.04 * Elapsed(point, "none")) continue;
      EXPECT_LT(Elapsed(point, "auto"), 0.97 * Elapsed(point, "window:size=0"));
      ++hurt;
    }
  }
  EXPECT_GE(hurt, 5);
}

TEST_F(Metasim, MacWorksAtLowVarianceAndLessWellAsThatGrows) {
  const auto grid = Points(Shipped("paper/figures_3_4_5.toml") +
                           " --throttle none --throttle mac --throttle mac:intervals=exponential");
  EXPECT_LE(Replayed(grid[0], "mac"), 0.55 * Replayed(grid[0], "none"));
  EXPECT_NEAR(Replayed(grid[0], "mac:intervals=exponential"), Replayed(grid[0], "none"), 0.1);
  for (std::size_t i = 6; i < grid.size(); i += 6)
    EXPECT_GT(Replayed(grid[i], "mac"), Replayed(grid[i - 6], "mac"));
}

// A fresh trace gets fixed real times, so that nothing here depends on the machine.
TEST_F(Metasim, AutoComesCloseToTheClairvoyantOnBoids) {
  std::vector<std::string> traces = {Shipped("policies/boids.jsonl")};
  for (const std::string activation : {"asynchronous", "random", "synchronous"}) {
    Summary(
        "boids --set birds=30 --set width=150 --until 40 --force --trace raw.jsonl "
        "--set activation=" +
        activation);
    traces.push_back(activation + ".jsonl");
    Shell(
        R"(awk '{ sub(/"real_ms":[^,]*/, "\"real_ms\":" 1 + NR * NR % 101 / 25) } 1' raw.jsonl >)" +
        traces.back());
  }
  for (const std::string& trace : traces) {
    SCOPED_TRACE(trace);
    const nlohmann::json point = Points(trace)[0];
    EXPECT_GT(Replayed(point, "none"), 100);
    EXPECT_LE(Replayed(point, "auto"), 0.12 * Replayed(point, "none"));
    EXPECT_LE(Elapsed(point, "auto"), 1.2 * Elapsed(point, "clairvoyant"));
  }
  EXPECT_LE(Replayed(Points(Shipped("policies/rare_writer.toml"))[0], "auto"), 10);
}

TEST_F(Metasim, TakesATracesOrderPhasesAndDeferredStoresIntoAccount) {
  const auto replayed = [&](const std::string& header, const std::string& phase) {
    Write("t.jsonl", R"({"format":"pdesmas-trace","format_version":1)" + header + R"(}
{"agent":7,"time":1,"real_ms":9,"reads":[],"writes":["a/b/0"]}
{"agent":3,"time":1,"real_ms":1,"reads":["a/b/0"],"writes":[])" +
                         phase + R"(}
{"cycles":2})");
    return Replayed(Points("t.jsonl")[0], "none");
  };
  EXPECT_EQ(replayed("", ""), 1);
  EXPECT_EQ(replayed(R"(,"deferred":["a/b"])", ""), 0);
  EXPECT_EQ(replayed(R"(,"deferred":["a/b"])", R"(,"phase":1)"), 1);
  const std::string replay = " t.jsonl >bad.jsonl; pdesmas metasim bad.jsonl";
  ExpectError("sed 's/\"phase\":1/&.5/'" + replay, 2, {"bad.jsonl:3", "'phase'"});
  ExpectError("sed '1s/\\[/&1,/'" + replay, 2, {"bad.jsonl:1", "'deferred'"});

  Summary("seir --until 3 --trace phases.jsonl");
  EXPECT_THAT(Read("phases.jsonl"), HasSubstr(R"("phase":1,)"));
}

TEST_F(Metasim, SweepsAnyFieldOverCommonRandomNumbers) {
  Write("sweep.toml", std::string(kSmallStudy) +
                          "[sweep]\nagent.1.real_ms.mean = [300, 200]\ncycles = [7, 100]\n");
  const auto points = Points("sweep.toml");
  ASSERT_EQ(points.size(), 4);
  EXPECT_EQ(points[1]["none"]["point"],
            nlohmann::json({{"agent.1.real_ms.mean", 300}, {"cycles", 100}}));
  EXPECT_NEAR(Elapsed(points[1], "none"), 30'000, 500);
  EXPECT_EQ(Elapsed(points[3], "auto"), Elapsed(Points("small.toml --throttle auto")[0], "auto"));
  EXPECT_NE(Elapsed(points[3], "auto"), Elapsed(Points("small.toml --seed 2")[0], "auto"));
  EXPECT_EQ(Points("sweep.toml --cycles 3").size(), 2);
}

TEST_F(Metasim, WritesResultsInWhichUsersTextStaysText) {
  EXPECT_THAT(Shell("pdesmas metasim small.toml --out a --set 'title=</script><b>' --throttle "
                    "dtrd:steps=5,memory=9")
                  .out,
              HasSubstr("elapsed_ms"));
  EXPECT_THAT(Read("a/results.csv"),
              StartsWith("throttle,repetitions,replayed,rollbacks,delay_ms,elapsed_ms,"));
  EXPECT_THAT(Read("a/results.csv"), HasSubstr("\n\"dtrd:steps=5,memory=9\",5,"));
  EXPECT_EQ(nlohmann::json::parse(Read("a/summary.json"))["title"], "</script><b>");
  const std::string page = Read("a/report.html");
  EXPECT_NE(page.find("Chart.js v"), std::string::npos);
  EXPECT_EQ(page.find("<b>"), std::string::npos);
  ExpectError("pdesmas metasim small.toml --out a", 2, {"--force"});
}

TEST_F(Metasim, RefusesBadConfigsNamingThePlace) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> edits = {
      {"s/repetitions/repetition/", {"bad.toml:1", "did you mean 'repetitions'"}},
      {"s/sd = 10/sd = -1/", {"bad.toml:5", "sd", "'-1'"}},
      {"s/sd = 10/sdd = 1/", {"bad.toml:5", "did you mean 'sd'"}},
      {"s/, sd = 10//", {"bad.toml:5", "needs the key 'sd'"}},
      {"6s/15/-2/", {"bad.toml:6", "never draws a positive"}},
      {"5s/200/-200/", {"bad.toml:5", "never draws a positive"}},
      {"s/mean = 100/mean = 0/", {"bad.toml:9", "never draws a positive"}},
      {"s/mean = 100/mean = 1, sd = 1/", {"bad.toml:9", "a mean alone"}},
      {"s/uniform/unifrom/", {"bad.toml:6", "did you mean 'uniform'"}},
      {"s/auto/dtdr/", {"bad.toml:2", "did you mean 'dtrd'"}},
      {"3,$d", {"bad.toml", "'agent'"}},
      {"$a [sweep]\\nagent.3.count = [1]", {"bad.toml:12", "agent.3.count"}},
      {"$a [sweep]\\nagent.1.real_ms.sd = [1, -2]", {"bad.toml:12", "'-2'"}},
      {"$a [sweep]\\ncycles = 4", {"bad.toml:12", "list of values"}},
  };
  for (const auto& [edit, words] : edits)
    ExpectError("sed '" + edit + "' small.toml >bad.toml; pdesmas metasim bad.toml --out a", 2,
                words);
  EXPECT_FALSE(Exists("a"));
}

TEST_F(Metasim, ReplaysATraceAndRefusesADamagedOne) {
  const std::string run = "coupled --set think_ms=0.2 --set coupling=half --until 300 ";
  const int committed = Summary(run + "--ranks 2 --trace --out a")["committed"];
  Summary(run + "--engine sequential --trace alone.jsonl");
  const std::string untimed = "sed -E 's/\"(start|real)_ms\":[^,]*,//g' ";
  const std::string trace = Shell(untimed + "a/trace.jsonl").out;
  EXPECT_EQ(trace, Shell(untimed + "alone.jsonl").out);
  EXPECT_EQ(std::ranges::count(trace, '\n'), committed + 2);
  EXPECT_THAT(trace, HasSubstr(R"("reads":["values/0"],"writes":[]})"));
  EXPECT_THAT(trace, HasSubstr(R"("reads":["values/0"],"writes":["values/0"]})"));
  EXPECT_GT(Elapsed(Points("a/trace.jsonl")[0], "clairvoyant"), 19 * 0.15);

  const std::string replay = " alone.jsonl >bad.jsonl; pdesmas metasim bad.jsonl";
  ExpectError("head -n 9" + replay, 2, {"bad.jsonl:9", "cut off"});
  ExpectError("head -c 100" + replay, 2, {"bad.jsonl:2", "cut off"});
  ExpectError("head -c 0" + replay, 2, {"bad.jsonl:1", "cut off"});
  ExpectError("sed 5d" + replay, 2, {"should hold"});
  ExpectError("sed '5s/\"time\":/&-/'" + replay, 2, {"bad.jsonl:5", "'time'"});
  ExpectError("sed '1s/:1,/:2,/'" + replay, 2, {"bad.jsonl:1", "format_version"});
  ExpectError("pdesmas run coupled --trace", 2, {"--trace", "--out"});
  ExpectError("pdesmas run coupled --trace alone.jsonl", 2, {"--force"});
}

TEST_F(Metasim, AUsersPolicyServesEveryCommand) {
  const std::string program = "'" + (Root() / "examples/punctual").string() + "' ";
  EXPECT_THAT(Shell(program + "throttles").out, HasSubstr("punctual:slack"));
  EXPECT_THAT(Shell("pdesmas throttles").out,
              AllOf(HasSubstr("dtrd:rollback_cost"), Not(HasSubstr("punctual"))));
  const auto results = nlohmann::json::parse(
      Shell(program + "metasim small.toml --json --throttle none --throttle punctual:slack=0.2")
          .out)["results"];
  EXPECT_LT(results[1]["replayed"], 0.7 * results[0]["replayed"].get<double>());
  const std::string run = "coupled --until 300 --threads 2";
  EXPECT_EQ(nlohmann::json::parse(
                Shell(program + "run " + run + " --json --throttle punctual").out)["digest"],
            Summary(run)["digest"]);
}

}  // namespace
}  // namespace pdesmas::testing
