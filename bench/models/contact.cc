// The contact process on a square lattice, in continuous time: an infected site
// recovers at rate 1, and infects a random one of its four neighbours at rate `spread`.
#include <array>

#include "pdesmas.h"

using namespace pdesmas;

struct Clock {  // a field cannot act, so each site has an agent that times its events
  Vector2i site{0, 0};
  PDESMAS_FIELDS(site)
};

struct Contact : Model {
  const int size = static_cast<int>(parameters.Whole("size", 200, Between(2, 1e4), "sites a side"));
  const double spread = parameters.Real("spread", 2.5, AtLeast(0), "dies out below about 1.65");
  const double seeded = parameters.Real("seeded", 0.5, Between(0, 1), "share infected at first");
  const double mean_wait = 1 / (1 + spread);
  const std::array<Vector2i, 4> ways{Vector2i(1, 0), Vector2i(0, 1), Vector2i(-1, 0),
                                     Vector2i(0, -1)};

  const Field<int> infected = AddField<int>(
      "infected", Torus(Vector2i(size, size)),
      [this](const Vector2i& /*site*/, Random& random) { return random.Chance(seeded) ? 1 : 0; });
  const Tally infections = AddTally();
  const Kind<Clock> clock = AddKind<&Contact::Ring>("clock");

  explicit Contact(Parameters given) : Model(std::move(given)) {
    Observe("density", Mean(infected, [](int state) { return state; }));
    Observe("infections", Sum(infections));
    SetDefaultUntil(Time(130));
  }

  void Populate(Start& world) const override {
    for (int y = 0; y < size; ++y) {
      for (int x = 0; x < size; ++x) {
        world.Spawn(clock, Clock{Vector2i(x, y)}, After(world.random().Exponential(mean_wait)));
      }
    }
  }

  // A healthy site's clock runs too, so an infection need not wake anyone.
  void Ring(Clock& me, Context& world) const {
    world.Wake(After(world.random().Exponential(mean_wait)));
    if (world.Read(infected, me.site) == 0) return;
    if (world.random().Chance(1 / (1 + spread))) return world.Write(infected, me.site, 0);
    const Vector2i next = me.site + ways[world.random().Below(ways.size())];
    const Vector2i target = infected.Confine(next);
    if (world.Read(infected, target) == 0) {
      world.Write(infected, target, 1);
      world.Add(infections);
    }
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Contact>("contact", "The contact process"));
}
