// A model with the mistakes that `verify` must find. Agent 3 makes each from time 5 on.
#include <cstdlib>
#include <random>

#include "tests/models/models.h"

namespace {

using namespace pdesmas;

std::int64_t visits = 0;

struct Walker {
  std::int64_t seen = 0;
  PDESMAS_FIELDS(seen)
};

struct Faulty : Model {
  const std::string fault = parameters.Choice(
      "fault", {"none", "global", "mutable", "rand", "twister", "device", "throw", "undo"}, "");
  const Space<double> yard = AddSpace<double>("yard", Torus(Vector2d(20, 20)), {3});
  const Kind<Walker, Space<double>> walker = AddKind<&Faulty::Walk>("walker", yard);
  mutable std::int64_t calls = 0;

  explicit Faulty(Parameters given) : Model(std::move(given)) {
    Observe("total", Sum(yard));
    SetDefaultUntil(Time(20));
    if (fault == "undo") AddUndo<&Faulty::Undo>(walker);
  }

  void Populate(Start& world) const override {
    for (int i = 0; i < 30; ++i) {
      world.Spawn(walker, {}, 0, yard.RandomPoint(world.random()), After(1));
    }
  }

  std::int64_t Mistake() const {
    static std::mt19937_64 twister;
    if (fault == "global") return ++visits;
    if (fault == "mutable") return ++calls;
    if (fault == "rand") return std::rand();
    if (fault == "twister") return static_cast<std::int64_t>(twister() >> 32);
    if (fault == "device") return std::random_device()();
    if (fault == "undo") return 1;
    if (fault == "throw") throw std::runtime_error("out of luck");
    return 0;
  }

  void Undo(Walker& me, Memo& memo) const { me.seen -= memo.Recall<std::int64_t>(); }

  void Walk(Walker& me, Context& world) const {
    const auto near = static_cast<std::int64_t>(world.Within(yard, 3).size());
    me.seen += near;
    world.Remember(near);
    if (world.Self() == AgentId{3} && world.Now() >= Time(5)) me.seen += Mistake();
    world.Publish(yard, static_cast<double>(me.seen), yard.RandomPoint(world.random()));
    world.Wake(After(1));
  }
};

}  // namespace

void AddPlantedFaults(pdesmas::Catalogue& catalogue) { catalogue.AddModel<Faulty>("faulty", ""); }
