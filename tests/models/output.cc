// Models that use all that the result files and the report can show.
#include <chrono>
#include <map>
#include <unordered_set>

#include "tests/models/models.h"

namespace {

using namespace pdesmas;

enum class Health : std::uint8_t { kSusceptible, kVeryIll, kRecovered };
enum Mood { kGrumpy = -1, kCalm };

struct Look {
  Health health = Health::kSusceptible;
  int age = 0;
  PDESMAS_FIELDS(health, age)
};

struct Person {
  int age = 0;
  Mood mood = kCalm;
  std::vector<int> days_ill;
  PDESMAS_FIELDS(age, mood, days_ill)
};

// An epidemic on a grid, with a histogram of ages and an observable that is at times NaN.
struct Town : Model {
  static constexpr int kAgeGroups = 8;
  const int size = static_cast<int>(parameters.Whole("size", 30, AtLeast(1), ""));
  const bool hexagons = parameters.Flag("hexagons", false, "");
  const bool hidden = parameters.Flag("hidden", false, "");
  const Space<Look, Vector2i> streets = AddSpace<Look>("streets", Torus(Vector2i(size, size)));
  const Kind<Person, Space<Look, Vector2i>> person = AddKind<&Town::Live>("person", streets);

  explicit Town(Parameters given) : Model(std::move(given)) {
    Observe("susceptible", Those(Health::kSusceptible));
    Observe("ill", Those(Health::kVeryIll));
    Observe("recovered", Those(Health::kRecovered));
    Observe("patchy", Mean(streets, [](const Look& look, Time now) {
              return std::fmod(now.value, 10) > 6 ? NAN : static_cast<double>(look.age);
            }));
    AddPlot("people", "susceptible", "ill", "recovered");
    AddAges();
    SetDisplay(streets, &Look::health, {.hidden = hidden, .hexagons = hexagons});
    SetDefaultUntil(Time(40));
  }

  Measure<double> Those(Health health) {
    return Sum(streets, [health](const Look& look) { return look.health == health; });
  }
  void AddAges() {
    detail::PlotSpec ages{"ages", {}, {0}};
    for (int group = 0; group < kAgeGroups; ++group) {
      ages.observables.push_back("aged_" + std::to_string(group));
      ages.edges.push_back(10 * (group + 1));
      Observe(ages.observables.back(),
              Sum(streets, [group](const Look& look) { return look.age / 10 == group; }));
    }
    const_cast<detail::Definition&>(definition()).AddPlot(ages);
  }

  void Populate(Start& world) const override {
    for (int i = 0; i < size * size / 2; ++i) {
      const Look look{i < 3 ? Health::kVeryIll : Health::kSusceptible,
                      world.random().Below(20) + world.random().Below(20)};
      world.Spawn(person, {}, look, streets.RandomPoint(world.random()), After(1));
    }
  }
  void Live(Person& me, Context& world) const {
    Look look = world.PublicState(streets);
    me.age = ++look.age;
    if (look.health == Health::kVeryIll) {
      me.mood = kGrumpy;
      me.days_ill.push_back(static_cast<int>(world.Now().value));
      if (world.random().Chance(0.1)) look.health = Health::kRecovered;
    }
    for (const auto& other : world.Within(streets, 1.5)) {
      if (look.health == Health::kSusceptible && other->health == Health::kVeryIll)
        look.health = Health::kVeryIll;
    }
    const Vector2i step(world.random().Below(3) - 1, world.random().Below(3) - 1);
    world.Publish(streets, look, world.Position(streets) + step);
    world.Wake(After(1));
  }
};

struct Tree {
  int leaves = 1;
  std::vector<Tree> branches;
  PDESMAS_FIELDS(leaves, branches)
};

struct Hoard {
  std::int64_t id = INT64_MIN;
  std::string note = "=1+1, \"so\"";
  Vector2d home{0.1, -2};
  Tracked<Health> health = Health::kVeryIll;
  std::string health_name = "own";
  std::chrono::seconds wait{3};
  std::optional<double> debt = -1.5;
  std::optional<int> none;
  std::variant<int, std::string> either = "a\nb";
  std::map<std::string, Health> friends = {{"al", Health::kRecovered}};
  std::unordered_set<int> seen = {3, 1, 2};
  std::vector<bool> bits = {true, false};
  TrackedArray<double> odd = {NAN, HUGE_VAL};
  Eigen::MatrixXi grid = (Eigen::MatrixXi(2, 2) << 1, 2, 3, 4).finished();
  Tree tree{2, {Tree()}};
  PDESMAS_FIELDS(id, note, home, health, health_name, wait, debt, none, either, friends, seen, bits,
                 odd, grid, tree)
};

// One agent has every sort of private state, and the other a plain number.
struct Hoarders : Model {
  const Kind<Hoard> hoarder = AddKind<&Hoarders::Rest<Hoard>>("hoarder");
  const Kind<Health> patient = AddKind<&Hoarders::Rest<Health>>("patient");

  using Model::Model;
  void Populate(Start& world) const override {
    world.Spawn(hoarder, {});
    world.Spawn(patient, Health{200});
  }
  template <class Agent>
  void Rest(Agent& /*me*/, Context& /*world*/) const {}
};

enum class Cover { kWater, kSand, kForest, kRock };

struct Soil {
  Cover cover = Cover::kWater;
  double depth = 0;
  PDESMAS_FIELDS(cover, depth)
};

// Fields of every shape, and no agents.
struct Land : Model {
  const int width = static_cast<int>(parameters.Whole("width", 3, AtLeast(1), ""));
  const int height = static_cast<int>(parameters.Whole("height", 2, AtLeast(1), ""));
  const std::string look = parameters.Choice(
      "look", {"plain", "hexagons", "depth", "markup", "colour", "range", "line", "plot"}, "");
  const Field<Soil> soil =
      AddField<Soil>("soil", Walled(Vector2i(width, height)), [](const Vector2i& site, Random&) {
        return Soil{static_cast<Cover>(site.squaredNorm() / 60 % 4), site.x() + 0.1 * site.y()};
      });
  const Field<int, int> line =
      AddField<int>("../a line", Walled(3), [](int x, Random&) { return -x; });
  const Field<int, Vector3i> block =
      AddField<int>("../A:line", Walled(Vector3i(2, 2, 2)),
                    [](const Vector3i& site, Random&) { return site.dot(Vector3i(1, 10, 100)); });

  explicit Land(Parameters given) : Model(std::move(given)) {
    const std::string markup = "</script><img src=x>";
    SetDisplay(line, {.hidden = true});
    SetDisplay(block, {.hidden = true});
    Observe("depth", Mean(soil, &Soil::depth));
    if (look == "hexagons")
      SetDisplay(soil, {.colours = {"blue", "#ec8", "green", "grey"}, .hexagons = true});
    if (look == "depth") {
      SetDisplay(soil, [](const Soil& here, Time now) { return here.depth + now.value; },
                 {.label = "water table", .range = {0, 75}, .colours = {"white", "blue"}});
    }
    if (look == "markup") {
      SetDisplay(soil, &Soil::cover, {.label = markup});
      AddPlot(markup, "depth");
    }
    if (look == "colour") SetDisplay(soil, {.colours = {"red;x:url(y)"}});
    if (look == "range") SetDisplay(soil, {.range = {1, 1}});
    if (look == "line") SetDisplay(line, {.hexagons = true});
    if (look == "plot") AddPlot("soil", "depth", "width");
  }
  void Populate(Start& /*world*/) const override {}
};

// Wolfram's rule 30.
struct Automaton : Model {
  static constexpr int kCells = 201;
  const Field<bool, int> cells = AddField<bool>(
      "cells", Torus(kCells), [](int x, Random&) { return x == kCells / 2; }, Writes::kDeferred);
  const Kind<int> keeper = AddKind<&Automaton::Step>("keeper");

  using Model::Model;
  void Populate(Start& world) const override {
    for (int x = 0; x < kCells; ++x) world.Spawn(keeper, x, After(1));
  }
  void Step(int& x, Context& world) const {
    const auto at = [&](int step) { return world.Read(cells, (x + step + kCells) % kCells); };
    world.Write(cells, x, at(-1) != (at(0) || at(1)));
    world.Wake(After(1));
  }
};

}  // namespace

void AddOutputModels(pdesmas::Catalogue& catalogue) {
  catalogue.AddModel<Town>("town", "")
      .AddModel<Hoarders>("hoarders", "")
      .AddModel<Land>("land", "")
      .AddModel<Automaton>("automaton", "");
}
