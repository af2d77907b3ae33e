// The test cases of Lees, Logan and Theodoropoulos, "Analysing probabilistically constrained
// optimism": a few agents of unequal speed that share a variable, or do not.
#include <algorithm>

#include "agents/models.h"

namespace pdesmas::agents {
namespace {

struct Thinker {
  // The agent's place in order of speed; 0 is the slowest.
  int rank = 0;
  std::uint64_t belief = 0;
  PDESMAS_FIELDS(rank, belief)
};

struct Coupled : Model {
  const int agents =
      static_cast<int>(parameters.Whole("agents", 2, Between(1, 1e6), "number of agents"));
  const double think_ms =
      parameters.Real("think_ms", 2, Between(0, 1e6), "mean computation in the slowest's cycle");
  const double skew =
      parameters.Real("skew", 0.5, Between(0, 1), "the fastest's computation over the slowest's");
  const double variation = parameters.Real("variation", 0.05, Between(0, 100),
                                           "SD over mean, of computation and virtual intervals");
  const std::string coupling =
      parameters.Choice("coupling", {"half", "none", "full"}, "who shares and writes a variable");
  // A one-dimensional field, so that site i is placed on the same worker as agent i.
  const Field<std::uint64_t, int> values =
      AddField<std::uint64_t>("values", Walled(agents), std::uint64_t{0});
  const Kind<Thinker> thinker = AddKind<&Coupled::Act>("thinker");

  explicit Coupled(Parameters given) : Model(std::move(given)) {
    SetDefaultUntil(Time(1500));
    SetCycleMicroseconds(1000 * think_ms);
    Observe("value", Sum(values, [](std::uint64_t value) { return value % 1000; }));
  }

  double Draw(Random& random, double mean) const {
    while (true) {
      if (const double draw = random.Normal(1, variation); draw > 0) return draw * mean;
    }
  }

  void Populate(Start& world) const override {
    for (int rank = 0; rank < agents; ++rank)
      world.Spawn(thinker, {rank}, After(Draw(world.random(), 15)));
  }

  void Act(Thinker& self, Context& world) const {
    const double pace = 1 - (1 - skew) * self.rank / std::max(agents - 1, 1);
    world.Think(Draw(world.random(), 1000 * think_ms * pace));
    const int site = coupling == "none" ? self.rank : 0;
    self.belief = (self.belief + world.Read(values, site)) * 0x100000001b3 + 1 +
                  static_cast<std::uint64_t>(self.rank);
    if (coupling != "half" || self.rank == 0) world.Write(values, site, self.belief);
    world.Wake(After(Draw(world.random(), 15)));
  }
};

}  // namespace

void AddCoupled(Catalogue& catalogue) {
  catalogue.AddModel<Coupled>("coupled",
                              "Slow and fast agents that share a variable, to test throttles");
}

}  // namespace pdesmas::agents
