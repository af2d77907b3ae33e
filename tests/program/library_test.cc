// The models that show totals, statistics, networks, rules and grids.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

// A mean, and its standard error.
struct Estimated {
  double mean;
  double error;
};

class Library : public ProgramTest {
 protected:
  // Each observable at the end, over the seeds from 1.
  std::map<std::string, Estimated> Replicated(const std::string& command, int seeds) const {
    std::map<std::string, std::pair<double, double>> sums;
    for (int seed = 1; seed <= seeds; ++seed) {
      const Exit exit = Shell(command + " --threads 1 --json --seed " + std::to_string(seed));
      const nlohmann::json summary = nlohmann::json::parse(exit.out);
      for (const auto& [name, value] : summary["observables"].items()) {
        sums[name].first += value.get<double>() / seeds;
        sums[name].second += std::pow(value.get<double>(), 2) / seeds;
      }
    }
    std::map<std::string, Estimated> estimates;
    for (const auto& [name, sum] : sums)
      estimates[name] = {
          sum.first, std::sqrt(std::max(0.0, sum.second - sum.first * sum.first) / (seeds - 1))};
    return estimates;
  }

  static void ExpectAlike(const Estimated& ours, const Estimated& theirs) {
    EXPECT_NEAR(ours.mean, theirs.mean, 3.5 * std::hypot(ours.error, theirs.error));
  }
};

TEST_F(Library, AgreesWithItsReferences) {
  // From Mesa 3.3.1.
  ExpectAlike(Replicated("pdesmas run boltzmann --until 100", 40)["gini"], {0.652, 0.007 / 2});
  ExpectAlike(Replicated("pdesmas run virus --until 20", 40)["infected"], {318, 6.0 / 2});
  EXPECT_GT(Summary("schelling")["observables"]["happy"], 0.99);
  EXPECT_NEAR(Summary("life --until 30")["observables"]["alive"], 0.130, 0.003);
}

// Those programs have the same rules, but draw their random numbers in other ways.
TEST_F(Library, AgreesWithTheReleasedPrograms) {
  for (const auto& [model, arguments] :
       std::map<std::string, std::string>{{"ants", " --until 200"},
                                          {"boltzmann", " --until 30"},
                                          {"elfarol", " --until 30"},
                                          {"life", " --set size=60 --until 10"},
                                          {"schelling", " --set size=30 --until 3"},
                                          {"seir", " --set people=3000 --until 40"},
                                          {"virus", " --until 10"}}) {
    const auto ours = Replicated("pdesmas run " + (model + arguments), 30);
    const auto theirs = Replicated(
        "'" + (Root() / "tests/released/programs" / model).string() + "' run" += arguments, 30);
    ASSERT_EQ(ours.size(), theirs.size()) << model;
    for (const auto& [name, estimate] : theirs) {
      SCOPED_TRACE(model + " " += name);
      ExpectAlike(ours.at(name), estimate);
    }
  }
}

TEST_F(Library, PassesVerify) {
  for (const std::string model :
       {"ants --until 60", "boltzmann --until 20", "elfarol --until 10",
        "life --set size=50 --until 10", "schelling --set size=20 --until 5",
        "seir --set people=1000 --until 20", "virus --set nodes=300 --set rewire=0.3 --until 10"}) {
    const Exit exit = Shell("pdesmas verify " + model);
    EXPECT_EQ(exit.status, 0) << model << exit.err;
  }
}

using Board = std::vector<std::vector<int>>;

std::string TextOf(const Board& board) {
  std::string text;
  for (const std::vector<int>& row : board) {
    for (const int cell : row) text += cell != 0 ? "1," : "0,";
    text.back() = '\n';
  }
  return text;
}

Board NextGeneration(const Board& board) {
  const std::size_t height = board.size();
  const std::size_t width = board[0].size();
  Board next = board;
  for (std::size_t y = 0; y < height; ++y) {
    for (std::size_t x = 0; x < width; ++x) {
      int around = -board[y][x];
      for (std::size_t i = 0; i < 9; ++i)
        around += board[(y + height + i / 3 - 1) % height][(x + width + i % 3 - 1) % width];
      next[y][x] = around == 3 || (around == 2 && board[y][x] == 1) ? 1 : 0;
    }
  }
  return next;
}

TEST_F(Library, LifeFollowsConwaysRuleExactlyFromAStartFile) {
  std::mt19937 random(3);
  Board board(61, std::vector<int>(83));
  for (std::vector<int>& row : board)
    std::ranges::generate(row, [&] { return random() % 3 == 0 ? 1 : 0; });
  Write("start.csv", TextOf(board));
  for (int step = 0; step < 40; ++step) board = NextGeneration(board);
  for (const std::string layout :
       {"--threads 1", "--threads 3 --engine time-warp", "--ranks 2 --threads 1"}) {
    Summary("life --set start=start.csv --until 40 --field-files --out out --force " + layout);
    EXPECT_EQ(Read("out/fields/board.csv"), TextOf(board)) << layout;
  }
}

TEST_F(Library, VirusWritesItsRewiredLinksAndReadsThemBack) {
  const std::string run =
      "virus --set nodes=200 --set degree=8 --set rewire=0.5 --until 10 --link-files ";
  Summary(run + "--threads 1 --out one");
  Summary(run + "--ranks 2 --threads 1 --out two");
  Summary(run + "--set rewire=0 --out fixed");
  const std::string links = Read("one/links/links.csv");
  EXPECT_EQ(Read("two/links/links.csv"), links);
  EXPECT_NE(Read("fixed/links/links.csv"), links);
  EXPECT_EQ(ReadNumbers("fixed/links/links.csv").size(), ReadNumbers("one/links/links.csv").size());
  Summary("virus --set network=one/links/links.csv --until 0 --link-files --out again");
  EXPECT_EQ(Read("again/links/links.csv"), links);
}

}  // namespace
}  // namespace pdesmas::testing
