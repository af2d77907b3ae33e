// Estimates pi with darts. It calls the library itself, with no command line and no files.
#include <iostream>

#include "pdesmas.h"

using namespace pdesmas;

struct Thrower {};

struct Darts : Model {
  const std::int64_t throwers = parameters.Whole("throwers", 100, AtLeast(1), "each throws a dart");

  const Tally hits = AddTally();
  const Tally throws = AddTally();
  const Kind<Thrower> thrower = AddKind<&Darts::Throw>("thrower");

  explicit Darts(Parameters given) : Model(std::move(given)) {
    Observe("pi", [](double in, double all) { return 4 * in / all; }, Sum(hits), Sum(throws));
  }

  void Populate(Start& world) const override {
    for (std::int64_t i = 0; i < throwers; ++i) world.Spawn(thrower, {}, After(0));
  }

  void Throw(Thrower& /*me*/, Context& world) const {
    const Vector2d dart{world.random().Uniform(), world.random().Uniform()};
    world.Add(throws);
    if (dart.squaredNorm() < 1) world.Add(hits);
    world.Wake(After(1));
  }
};

int main() {
  const auto runs = Replicate<Darts>(20, {.parameters = {{"throwers", 1000}}, .until = 200});
  const Estimate pi = EstimateFrom(runs, "pi");
  std::cout << "pi = " << pi.mean << " +- " << pi.ci95 << " (95%)\n";
}
