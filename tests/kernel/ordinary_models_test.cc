// Rules, totals, statistics, grids and networks, case by case, and their errors.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "api/graphs.h"
#include "core/errors.h"
#include "tests/support/result.h"
#include "tests/support/scripted.h"

namespace pdesmas::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// A model to which a test adds its own declarations.
struct Open : Model {
  Open() : Model({}) {}
  using Model::AddDiffusion, Model::AddField, Model::AddKind, Model::AddNetwork, Model::AddRepeat,
      Model::AddRule, Model::AddSpace, Model::AddTally, Model::AddTotal, Model::Histogram,
      Model::Maximum, Model::Observe, Model::Quantile, Model::Statistic, Model::Sum,
      Model::Variance;

  void Populate(Start& world) const override { populate(world); }
  void Wake(Note& /*me*/, Context& world) const { wake(world); }

  std::function<void(Start&)> populate = [](Start&) {};
  std::function<void(Context&)> wake;
};

std::vector<double> ColumnOf(const Result& result, std::size_t observable) {
  std::vector<double> values(result.samples.size());
  std::ranges::transform(result.samples, values.begin(),
                         [&](const auto& row) { return row.at(observable + 1); });
  return values;
}

TEST(Diffusion, ConservesMassBetweenWallsAndOnATorus) {
  for (const bool torus : {false, true}) {
    for (const GridNeighbourhood around : {Moore(), VonNeumann(), Hexagonal(), Euclidean(2)}) {
      Open model;
      const auto heat = model.AddField<double>("heat", Shape(Vector2i(37, 20), torus), 0.0);
      model.AddDiffusion(heat, Every(1), {.share = 0.9, .neighbours = around});
      model.Observe("mass", model.Sum(heat));
      model.Observe("peak", model.Maximum(heat));
      model.populate = [&](Start& world) { world.Write(heat, {0, 1}, 1000); };
      const Result result = RunEverywhere(model, SettingsUntil(30));
      EXPECT_THAT(ColumnOf(result, 0), ::testing::Each(DoubleNear(1000, 1e-10)));
      EXPECT_LT(ColumnOf(result, 1).back(), 100);
    }
  }
}

// A step of share s among four neighbours has the diffusion coefficient s / 4.
TEST(Diffusion, SpreadsAPointAsTheHeatKernelDoes) {
  constexpr double kShare = 0.4;
  constexpr double kDecay = 0.01;
  constexpr int kSteps = 200;
  Open model;
  const auto heat = model.AddField<double>("heat", Walled(Vector2i(81, 81)), 0.0);
  const auto probe = model.AddKind<&Open::Wake>("probe");
  model.AddDiffusion(heat, Every(1), {kShare, kDecay, VonNeumann()});
  model.populate = [&](Start& world) {
    world.Write(heat, {40, 40}, 1);
    world.Spawn(probe, {}, At(Time(kSteps + 0.5)));
  };
  int sites = 0;
  model.wake = [&](Context& world) {
    const double spread = kShare * kSteps;
    const double peak = std::pow(1 - kDecay, kSteps) / (std::numbers::pi * spread);
    for (const auto& patch : world.Within(heat, {40, 40}, 30)) {
      EXPECT_NEAR(patch.value, peak * std::exp(-patch.offset.squaredNorm() / spread), 0.005 * peak);
      ++sites;
    }
  };
  RunOnThreads(model, SettingsUntil(kSteps + 1), 1);
  EXPECT_GT(sites, 2800);
}

TEST(Rules, RunForManyStepsBetweenTwoSamples) {
  Open model;
  const auto age = model.AddField<int>("age", Walled(3), 0);
  model.AddRule(age, Every(0.1), [](const auto& site) { return *site + 1; }, 0);
  model.Observe("age", model.Maximum(age));
  detail::EngineSettings settings = SettingsUntil(0.3);
  settings.sample_every = 0.1;
  EXPECT_THAT(ColumnOf(RunEverywhere(model, settings), 0), ElementsAre(0, 1, 2, 3));
  settings = SettingsUntil(2000);
  settings.sample_every = 1000;
  EXPECT_THAT(ColumnOf(RunOnThreads(model, settings, 1), 0), ElementsAre(0, 10000, 20000));
}

TEST(Rules, ReadATotalAsTheirInstantBegan) {
  Open model;
  const auto level = model.AddField<int>("level", Walled(4), 1);
  const Total<> all = model.AddTotal(model.Sum(level));
  model.AddRule(level, Every(1), [all](const auto& site) { return site.Read(all); }, 0);
  model.Observe("level", model.Maximum(level));
  EXPECT_THAT(ColumnOf(RunEverywhere(model, SettingsUntil(3)), 0), ElementsAre(1, 4, 16, 64));
}

TEST(Tallies, RestartJustAfterTotalsAreMeasured) {
  Open model;
  const Tally sales = model.AddTally(Every(2));
  const Total<> so_far = model.AddTotal(sales);
  const auto seller = model.AddKind<&Open::Wake>("seller");
  model.AddRepeat(seller, Every(1));
  model.Observe("sales", model.Sum(sales));
  model.populate = [&](Start& world) {
    world.Add(sales, 100);
    world.Spawn(seller, {});
  };
  model.wake = [&](Context& world) {
    world.Add(sales, world.Now().value);
    world.Log(std::to_string(static_cast<int>(world.Read(so_far))));
  };
  const Result result = RunEverywhere(model, SettingsUntil(5));
  EXPECT_THAT(ColumnOf(result, 0), ElementsAre(100, 101, 2, 5, 4, 9));
  EXPECT_THAT(result.lines, ElementsAre("100", "101", "2", "5", "4"));
}

// The sites hold 0 to 9,999 in a scrambled order, on top of an offset that swamps a plain variance.
TEST(Statistics, HaveTheirTextbookValues) {
  constexpr double kOffset = 1e12;
  Open model;
  const auto values = model.AddField<double>(
      "values", Walled(10000), [](int site, Random&) { return kOffset + site * 7919 % 10000; });
  const auto plain = [](double value) { return value - kOffset; };
  model.Observe("variance", model.Variance(values));
  model.Observe("quartile", model.Quantile(values, std::identity(), 0.25));
  model.Observe("gini", model.Statistic(values, plain, GiniCoefficient));
  model.Observe("bin", model.Histogram(values, plain, Between(1000, 4000), 3));
  EXPECT_THAT(RunEverywhere(model, SettingsUntil(0)).samples.at(0),
              ElementsAre(0, ::testing::DoubleEq(10000.0 * 10001 / 12), kOffset + 2499.75,
                          DoubleNear(10001.0 / 30000, 1e-12), 2000, 1000, 7000));
}

TEST(Histograms, AreLabelledByTheirAxisOrElseTheirName) {
  Open model;
  const auto values = model.AddField<double>("values", Walled(4), 0.0);
  model.Observe("depth", model.Histogram(values, std::identity(), Between(0, 1), 2));
  model.Observe("with", model.Histogram(values, std::identity(), Between(0, 1), 2, "coins"));
  const auto& plots = model.definition().plots;
  EXPECT_EQ(plots.at(0).title, "depth");
  EXPECT_EQ(plots.at(1).title, "coins");
  EXPECT_THAT(plots.at(1).observables, ElementsAre("with_0", "with_1"));
}

TEST(SiteSums, ThatOverflowEndTheRun) {
  Open model;
  const auto heap = model.AddField<std::int8_t>("heap", Walled(4), 0);
  const auto adder = model.AddKind<&Open::Wake>("adder");
  model.populate = [&](Start& world) {
    for (int i = 0; i < 128; ++i) world.Spawn(adder, {}, After(2));
  };
  model.wake = [&](Context& world) { world.Add(heap, 3); };
  EXPECT_THAT(RunEverywhere(model, SettingsUntil(3)).failure,
              HasSubstr("of the field 'heap' at time 2 overflows it"));
}

// Each size of state has its own layout of slots. A site's mark is known from its position.
template <std::size_t kBytes>
void ExpectSlotsToHoldTheNeighbours(bool torus) {
  using State = std::array<std::uint8_t, kBytes>;
  const auto mark = [](const Vector2i& site) {
    return static_cast<std::uint8_t>(site.x() + 9 * site.y());
  };
  const auto is_taken = [&](const Vector2i& site) { return mark(site) % 4 != 0; };
  Open model;
  const auto grid =
      model.AddSpace<State>("grid", Shape(Vector2i(9, 8), torus), {.one_per_site = true});
  const auto piece = model.AddKind<&Open::Wake>("piece", grid);
  model.AddRepeat(piece, Every(1));
  model.populate = [&](Start& world) {
    for (int i = 0; i < 72; ++i) {
      State state{};
      state.back() = static_cast<std::uint8_t>(i);
      world.SetNextId(i);
      if (is_taken({i % 9, i / 9})) world.Spawn(piece, {}, state, {i % 9, i / 9});
    }
  };
  model.wake = [&](Context& world) {
    const Vector2i here = world.Position(grid);
    for (const GridNeighbourhood around :
         {Moore(), Moore(2), Hexagonal(2), AlongAxes(3), Euclidean(3)}) {
      std::vector<Vector2i> sites;
      for (const auto& other : world.Around(grid, around)) {
        sites.push_back(grid.Confine(here + other.offset));
        EXPECT_EQ(other->back(), mark(sites.back()));
        EXPECT_EQ(other.id(), AgentId{mark(sites.back())});
      }
      std::vector<Vector2i> expected = grid.Around(here, around);
      std::erase_if(expected, std::not_fn(is_taken));
      EXPECT_EQ(sites, expected);
    }
  };
  const Result result = RunOnThreads(model, SettingsUntil(2), 1);
  EXPECT_EQ(result.counters.committed(), 108);
  EXPECT_GT(result.mechanisms[detail::Mechanism::kGridInLine], 0);
}

TEST(Grids, WithOneAgentToASiteListNeighboursRowByRow) {
  for (const bool torus : {false, true}) {
    ExpectSlotsToHoldTheNeighbours<2>(torus);
    ExpectSlotsToHoldTheNeighbours<40>(torus);
  }
}

// Each is read twice, as only later reads are in line. The widest have hundreds of empty sites.
TEST(Grids, WideNeighbourhoodsInThreeDimensionsHoldTheSitesOfTheirShapes) {
  const auto is_taken = [](const Vector3i& site) { return site.dot(Vector3i(1, 2, 3)) % 5 == 0; };
  const Vector3i centre(5, 6, 4);
  const Shape box = Walled(Vector3i(11, 12, 10));
  Open model;
  const auto grid = model.AddSpace("grid", box);
  const auto field = model.AddField<int>(
      "field", box, [](const Vector3i& site, Random&) { return site.dot(Vector3i(1, 20, 400)); });
  const auto piece = model.AddKind<&Open::Wake>("piece", grid);
  model.populate = [&](Start& world) {
    world.Spawn(piece, {}, centre, After(1));
    for (const Vector3i& site : box.Around(centre, Moore(9)))
      if (is_taken(site)) world.Spawn(piece, {}, site);
  };
  const auto check = [&](Context& world, GridNeighbourhood around, auto holds) {
    std::vector<Vector3i> all = box.Around(centre, Moore(9));
    std::erase_if(all, [&](const Vector3i& site) { return !holds((site - centre).cwiseAbs()); });
    std::array<std::vector<Vector3i>, 2> expected;
    for (const Vector3i& site : all) expected.at(is_taken(site) ? 1 : 0).push_back(site);
    std::vector<Vector3i> agents;
    std::vector<Vector3i> patches;
    for (const auto& other : world.Around(grid, around)) agents.push_back(other.position());
    for (const auto& patch : world.Around(field, centre, around)) {
      patches.push_back(patch.site);
      EXPECT_EQ(patch.value, patch.site.dot(Vector3i(1, 20, 400)));
    }
    EXPECT_EQ(world.EmptySites(grid, around), expected[0]);
    EXPECT_EQ(agents, expected[1]);
    EXPECT_EQ(patches, all);
  };
  model.wake = [&](Context& world) {
    for (int turn = 0; turn < 2; ++turn) {
      check(world, Moore(3), [](const Vector3i& steps) { return steps.maxCoeff() <= 3; });
      check(world, VonNeumann(4), [](const Vector3i& steps) { return steps.sum() <= 4; });
      check(world, Euclidean(4), [](const Vector3i& steps) { return steps.squaredNorm() <= 16; });
      check(world, AlongAxes(4), [](const Vector3i& steps) {
        return steps.sum() == steps.maxCoeff() && steps.sum() <= 4;
      });
    }
  };
  const Result result = RunOnThreads(model, SettingsUntil(2), 1);
  EXPECT_EQ(result.counters.committed(), 1);
  EXPECT_GT(result.mechanisms[detail::Mechanism::kGridInLine], 0);
}

TEST(Grids, WithOneAgentToASiteLetTwoSwapAndOneTakeAnothersPlace) {
  Open model;
  const auto grid = model.AddSpace("grid", Walled(Vector2i(3, 1)), {.one_per_site = true});
  const auto piece = model.AddKind<&Open::Wake>("piece", grid);
  model.populate = [&](Start& world) {
    world.Spawn(piece, {}, {0, 0}, After(1));
    for (const int x : {1, 2}) world.Spawn(piece, {}, {x, 0});
  };
  model.wake = [&](Context& world) {
    std::string row;
    for (const auto& other : world.Within(grid, 3))
      row += std::to_string(detail::Raw(other.id())) + "@" + std::to_string(other.position().x()) +
             " ";
    world.Log(row);
    const Vector2i here = world.Position(grid);
    const Vector2i ahead = here + Vector2i(1, 0);
    if (world.Now() == Time(4)) return;
    for (const auto& other : world.InCell(grid, ahead))
      here.x() == 0 ? world.Alter(other, {}, here) : world.Remove(other);
    world.MoveTo(grid, ahead);
    if (world.Now() < Time(3)) world.Wake(After(1));
    if (world.Now() == Time(3)) world.Spawn(piece, {}, {1, 0}, After(1));
  };
  EXPECT_THAT(RunEverywhere(model, SettingsUntil(4)).lines,
              ::testing::ElementsAre("1@1 2@2 ", "1@0 2@2 ", "1@0 ", "1@0 0@2 "));
}

TEST(Grids, RefuseASecondAgentOnASiteAndASearchOfAFullGrid) {
  Open model;
  const auto grid = model.AddSpace("grid", Walled(Vector2i(2, 1)), {.one_per_site = true});
  const auto piece = model.AddKind<&Open::Wake>("piece", grid);
  model.populate = [&](Start& world) {
    world.Spawn(piece, {}, {0, 0}, After(1));
    world.Spawn(piece, {}, {1, 0});
  };
  model.wake = [&](Context& world) { world.MoveTo(grid, {1, 0}); };
  EXPECT_EQ(RunEverywhere(model, SettingsUntil(2)).failure,
            "agent 0 (piece) at time 1: it moves to the site (1, 0) of 'grid', which holds agent 1 "
            "and has room for only one");
  model.wake = [&](Context& world) { world.RandomEmptySite(grid); };
  EXPECT_EQ(RunEverywhere(model, SettingsUntil(2)).failure,
            "agent 0 (piece) at time 1: no site of 'grid' is empty");
}

TEST(Networks, RefuseALinkToADeadAgent) {
  Open model;
  const auto people = model.AddSpace("people");
  const auto ties = model.AddNetwork("ties", people);
  const auto person = model.AddKind<&Open::Wake>("person", people);
  model.populate = [&](Start& world) {
    world.Spawn(person, {}, After(2));
    world.Spawn(person, {}, After(1));
  };
  model.wake = [&](Context& world) {
    world.Self() == AgentId{1} ? world.Die() : world.Link(ties, world.Self(), AgentId{1});
  };
  EXPECT_EQ(
      RunEverywhere(model, SettingsUntil(3)).failure,
      "agent 0 (person) at time 2: it links agent 1, which is not alive in the space 'people'");
}

// Ids that are next to each other lie on different rings, so equal ranges of ids would cut both.
TEST(Networks, PlaceTheirAgentsWithNoFurtherCall) {
  constexpr std::uint64_t kNodes = 2000;
  Open model;
  const auto people = model.AddSpace<int>("people");
  const auto ties = model.AddNetwork("ties", people);
  const auto person = model.AddKind<&Open::Wake>("person", people);
  model.populate = [&](Start& world) {
    for (std::uint64_t i = 0; i < kNodes; ++i) world.Spawn(person, {}, 0, After(1));
    for (std::uint64_t i = 0; i < kNodes; ++i)
      world.Link(ties, AgentId{i}, AgentId{(i + 778) % kNodes});
  };
  model.wake = [&](Context& world) {
    for (const auto& other : world.Links(ties)) world.Alter(other, *other + 1);
  };
  const Result result = RunOnThreads(model, SettingsUntil(1), 2);
  EXPECT_EQ(result.counters.committed(), kNodes);
  EXPECT_GT(result.workers.at(1).committed(), kNodes / 3);
  EXPECT_LT(result.counters.events_sent, kNodes / 20);
}

TEST(Kinds, ThatComeBeforeTheirSpaceAreRefused) {
  Open model;
  const Space<int, Nowhere> later(detail::StoreId{0});
  EXPECT_THAT([&] { model.AddKind<&Open::Wake>("early", later); },
              ::testing::ThrowsMessage<ModelError>(
                  StartsWith("the kind 'early' is declared before its space")));
}

TEST(RandomDraws, PickIfAndShuffledTakeEachChoiceEquallyOften) {
  constexpr int kDraws = 30000;
  Random random(detail::OriginKey(1));
  const auto numbers = std::views::iota(0, 9);
  std::array<int, 9> picked{};
  std::array<int, 9> first{};
  for (int i = 0; i < kDraws; ++i) {
    ++picked.at(random.PickIf(numbers, [](int n) { return n % 3 == 1; }).value_or(0));
    ++first.at(random.Shuffled(numbers).front());
  }
  for (const int n : numbers) {
    EXPECT_NEAR(picked.at(n), n % 3 == 1 ? kDraws / 3.0 : 0, n % 3 == 1 ? 300 : 0);
    EXPECT_NEAR(first.at(n), kDraws / 9.0, 200);
  }
  EXPECT_EQ(random.PickIf(numbers, [](int n) { return n < 0; }), std::nullopt);
}

}  // namespace
}  // namespace pdesmas::testing
