// Schelling's segregation: a household with too few neighbours of its own group tries a random
// plot, and moves there if it is free.
#include "pdesmas.h"

using namespace pdesmas;

struct Household {};

struct Look {
  int group = 0;
  double alike = 0;  // the share of its neighbours in its group, when it last looked
  PDESMAS_FIELDS(group, alike)
};

struct Schelling : Model {
  using Town = Space<Look, Vector2i>;

  const int size = static_cast<int>(parameters.Whole("size", 50, Between(2, 1e4), "plots a side"));
  const double density = parameters.Real("density", 0.85, Between(0, 1), "share of plots in use");
  const double wanted = parameters.Real("wanted", 0.5, Between(0, 1), "least share of alike");

  const Town town = AddSpace<Look>("town", Torus(Vector2i(size, size)), {.reach = 1});
  const Kind<Household, Town> household = AddKind<&Schelling::LookAround>("household", town);

  explicit Schelling(Parameters given) : Model(std::move(given)) {
    Observe("alike", Mean(town, &Look::alike));
  }

  void Populate(Start& world) const override {
    for (int plot = 0; plot < size * size; ++plot) {
      if (!world.random().Chance(density)) continue;
      world.Spawn(household, {}, Look{world.random().Below(2)}, {plot % size, plot / size},
                  After(0));
    }
  }

  // Cycles run as if one at a time, so two households never take the same plot.
  void LookAround(Household& /*me*/, Context& world) const {
    Look me = world.PublicState(town);
    const auto neighbours = world.InBox(town, world.Position(town), {1, 1});
    double alike = 0;
    for (const auto& other : neighbours) alike += other->group == me.group ? 1 : 0;
    me.alike = neighbours.empty() ? 1 : alike / static_cast<double>(neighbours.size());
    world.Publish(town, me);
    if (me.alike < wanted) {
      const Vector2i plot = town.RandomPoint(world.random());
      if (world.InCell(town, plot).empty()) world.MoveTo(town, plot);
    }
    world.Wake(After(1));
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Schelling>("schelling", "Segregation in a town"));
}
