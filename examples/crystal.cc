// Particles drift about until they touch the crystal, and then become part of it.
#include "pdesmas.h"

using namespace pdesmas;

struct Particle {};  // private state, of which this model needs none

struct Look {  // public state, which others can read
  bool stuck = false;
  PDESMAS_FIELDS(stuck)
};

struct Crystal : Model {
  const std::int64_t particles = parameters.Whole("particles", 3000, AtLeast(0), "free at first");
  const double stickiness = parameters.Real("stickiness", 1, Between(0, 1), "chance at a touch");

  const Space<Look> dish = AddSpace<Look>("dish", Torus(Vector2d(150, 150)), {.reach = 1.5});
  const Kind<Particle, Space<Look>> particle = AddKind<&Crystal::Drift>("particle", dish);

  explicit Crystal(Parameters given) : Model(std::move(given)) {
    Observe("size", Sum(dish, &Look::stuck));
    SetDefaultUntil(Time(400));
  }

  void Populate(Start& world) const override {
    world.Spawn(particle, {}, Look{true}, {75, 75});
    for (std::int64_t i = 0; i < particles; ++i) {
      world.Spawn(particle, {}, Look{}, dish.RandomPoint(world.random()), After(1));
    }
  }

  void Drift(Particle& /*me*/, Context& world) const {
    for (const auto& other : world.Within(dish, 1.5)) {
      if (other->stuck && world.random().Chance(stickiness)) return world.Publish(dish, Look{true});
    }
    const Vector2d step{world.random().Normal(0, 1), world.random().Normal(0, 1)};
    world.MoveTo(dish, world.Position(dish) + step);
    world.Wake(After(1));
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Crystal>("crystal", "A crystal grows"));
}
