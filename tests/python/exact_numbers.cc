// Tables of numbers alone, whose rows pandas would turn into floats.
#include "pdesmas.h"

using namespace pdesmas;

namespace {

struct Heir {
  std::optional<std::uint64_t> serial = std::numeric_limits<std::uint64_t>::max();
  std::optional<double> share;
  PDESMAS_FIELDS(serial, share)
};

struct Family : Model {
  const double gift = parameters.Real("gift", 2, {}, "the state of each link");
  const Space<> land = AddSpace("land", Torus(Vector2d(4, 4)));
  const NetworkOf<Space<>, double> ties = AddNetwork<double>("ties", land);
  const Field<std::uint64_t, int> deeds =
      AddField<std::uint64_t>("deeds", Walled(2), std::numeric_limits<std::uint64_t>::max() - 1);
  const Kind<Heir, Space<>> heir = AddKind<&Family::Bear>("heir", land);

  explicit Family(Parameters given) : Model(std::move(given)) { Observe("gifts", Sum(ties)); }
  void Populate(Start& world) const override { world.Spawn(heir, {}, {1, 1}, After(1)); }
  void Bear(Heir& /*me*/, Context& world) const {
    world.Link(ties, world.Self(), world.Spawn(heir, {{}, 3}, {2, 2}), gift);
  }
};

}  // namespace

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Family>("family", "A parent and a child"));
}
