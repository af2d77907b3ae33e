// Models that meet the edges of time, statistics, input and memory.
#include "tests/models/models.h"

namespace {

using namespace pdesmas;

struct Counter {
  std::int64_t count = 0;
  PDESMAS_FIELDS(count)
};

struct Ticker : Model {
  const double step = parameters.Real("step", 0.1, Above(0), "time between ticks");
  const bool multiplies = parameters.Flag("multiplies", false, "works out each time afresh");
  const Tally ticks = AddTally();
  const Kind<Counter> clock = AddKind<&Ticker::Tick>("clock");

  explicit Ticker(Parameters given) : Model(std::move(given)) { Observe("ticks", Sum(ticks)); }
  void Populate(Start& world) const override { world.Spawn(clock, {}, After(step)); }
  void Tick(Counter& me, Context& world) const {
    world.Add(ticks);
    const auto next = static_cast<double>(++me.count + 1);
    world.Wake(multiplies ? At(Time(next * step)) : After(step));
  }
};

// Every survivor is as old as the run.
struct Cohort : Model {
  const Space<Counter> pen = AddSpace<Counter>("pen", Torus(Vector2d(4, 4)), {.reach = 1});
  const Kind<Counter, Space<Counter>> animal = AddKind<&Cohort::Age>("animal", pen);

  explicit Cohort(Parameters given) : Model(std::move(given)) {
    Observe("alive", Count(pen));
    Observe("age", Mean(pen, &Counter::count));
  }
  void Populate(Start& world) const override {
    for (int i = 0; i < 3; ++i) world.Spawn(animal, {}, {}, {2, 2}, After(1));
  }
  void Age(Counter& me, Context& world) const {
    if (world.random().Chance(0.2)) return world.Die();
    world.Publish(pen, {++me.count});
    world.Wake(After(1));
  }
};

// Each generation leaves wake-ups, or messages, that it does not live to get.
struct Mayflies : Model {
  const std::string leaves = parameters.Choice("leaves", {"wake", "scattered", "message"}, "");
  const Kind<Counter> fly = AddKind<&Mayflies::Live, &Mayflies::Hear>("fly");

  explicit Mayflies(Parameters given) : Model(std::move(given)) {}
  void Populate(Start& world) const override {
    for (int i = 0; i < 200; ++i) world.Spawn(fly, {}, After(1));
  }
  void Live(Counter& /*me*/, Context& world) const {
    const When later = After(1e6 + (leaves == "scattered" ? world.random().Uniform() : 0));
    for (int i = 0; i < 10; ++i)
      leaves == "message" ? world.Send(world.Self(), Counter{}, later) : world.Wake(later);
    world.Spawn(fly, {}, After(1));
    world.Die();
  }
  void Hear(Counter& /*me*/, const Counter& /*message*/, Context& /*world*/) const {}
};

// Starts from a table, which is walled.csv unless it is given. Each of them leaves one child.
struct Walled20 : Model {
  const std::string start = parameters.File("start", "columns id, x and y");
  const Space<Counter> room = AddSpace<Counter>("room", Walled(Vector2d(20, 20)), {.reach = 1});
  const Kind<Counter, Space<Counter>> body = AddKind<&Walled20::Breed>("body", room);

  explicit Walled20(Parameters given) : Model(std::move(given)) { Observe("bodies", Count(room)); }
  void Populate(Start& world) const override {
    ReadTable(start.empty() ? "walled.csv" : start, {"id", "x", "y"}, [&](const Row& row) {
      world.SetNextId(row.Whole("id"));
      world.Spawn(body, {}, {}, {row.Real("x"), row.Real("y")}, After(1));
    });
  }
  void Breed(Counter& /*me*/, Context& world) const {
    world.Spawn(body, {}, {}, world.Position(room));
  }
};

struct Oversized : Model {
  const Kind<Counter> sender = AddKind<&Oversized::Fill, &Oversized::Take>("sender");

  explicit Oversized(Parameters given) : Model(std::move(given)) {}
  void Populate(Start& world) const override { world.Spawn(sender, {}, After(1)); }
  void Fill(Counter& /*me*/, Context& world) const {
    world.Send(world.Self(), std::string(std::size_t{1} << 30, 'x'));
  }
  void Take(Counter& /*me*/, const std::string& /*text*/, Context& /*world*/) const {}
};

}  // namespace

void AddEdgeModels(pdesmas::Catalogue& catalogue) {
  catalogue.AddModel<Ticker>("ticker", "")
      .AddModel<Cohort>("cohort", "")
      .AddModel<Mayflies>("mayflies", "")
      .AddModel<Walled20>("walled", "")
      .AddModel<Oversized>("oversized", "");
}
