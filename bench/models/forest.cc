// Trees compete for light, each in its zone of influence, and seed and die. Where crowns overlap,
// they share the light in proportion to their areas. Overlaps of many discs have no handy formula,
// so a crown is sampled.
#include <algorithm>
#include <vector>

#include "pdesmas.h"

using namespace pdesmas;

struct Tree {};

struct Crown {
  double radius = 0.5;
  PDESMAS_FIELDS(radius)
};

struct Forest : Model {
  const double size = parameters.Real("size", 200, AtLeast(20), "metres a side");
  const std::int64_t trees = parameters.Whole("trees", 4000, AtLeast(0), "planted at first");
  const double widest = parameters.Real("widest", 3, Between(1, 5), "crown radius in full light");
  const double growth = parameters.Real("growth", 0.15, Between(0, 1), "yearly rate");
  const double fertility = parameters.Real("fertility", 0.4, Between(0, 1), "best chance to seed");
  const double dispersal = parameters.Real("dispersal", 5, AtLeast(0), "spread of seeds, metres");
  const double mortality = parameters.Real("mortality", 0.02, Between(0, 1), "chance in the open");
  const double shading = parameters.Real("shading", 0.15, Between(0, 1), "added in deep shade");
  const int detail =
      static_cast<int>(parameters.Whole("detail", 16, Between(1, 100), "samples across a crown"));
  const std::vector<Vector2d> disc = UnitDisc(detail);

  const Space<Crown> plot =
      AddSpace<Crown>("plot", Torus(Vector2d(size, size)), {.reach = 2 * widest});
  const Kind<Tree, Space<Crown>> tree = AddKind<&Forest::Grow>("tree", plot);

  explicit Forest(Parameters given) : Model(std::move(given)) {
    Observe("trees", Count(plot));
    Observe("radius", Mean(plot, &Crown::radius));
    SetDefaultUntil(Time(110));
  }

  static std::vector<Vector2d> UnitDisc(int across) {
    std::vector<Vector2d> points;
    for (int y = 0; y < across; ++y) {
      for (int x = 0; x < across; ++x) {
        const Vector2d point((2.0 * x + 1) / across - 1, (2.0 * y + 1) / across - 1);
        if (point.squaredNorm() <= 1) points.push_back(point);
      }
    }
    return points;
  }

  void Populate(Start& world) const override {
    for (std::int64_t i = 0; i < trees; ++i) {
      const Crown crown{0.5 + 0.5 * widest * world.random().Uniform()};
      world.Spawn(tree, {}, crown, plot.RandomPoint(world.random()), After(1));
    }
  }

  // The share of the light on this crown that the tree gets, from 0 to 1.
  double Light(double radius, Context& world) const {
    const double mine = radius * radius;
    std::vector<double> claims(disc.size(), mine);
    for (const auto& other : world.Within(plot, radius + widest)) {
      if (other.offset.norm() >= radius + other->radius) continue;
      const double theirs = other->radius * other->radius;
      for (std::size_t i = 0; i < disc.size(); ++i) {
        if ((radius * disc[i] - other.offset).squaredNorm() < theirs) claims[i] += theirs;
      }
    }
    double light = 0;
    for (const double claim : claims) light += mine / claim;
    return light / static_cast<double>(disc.size());
  }

  void Grow(Tree& /*me*/, Context& world) const {
    const double radius = world.PublicState(plot).radius;
    const double light = Light(radius, world);
    if (world.random().Chance(mortality + shading * (1 - light) * (1 - light))) return world.Die();
    const double maturity = radius / widest;
    world.Publish(plot, Crown{radius + growth * widest * std::max(0.0, light - maturity)});
    if (world.random().Chance(fertility * light * maturity)) {
      const Vector2d flight{world.random().Normal(0, dispersal),
                            world.random().Normal(0, dispersal)};
      world.Spawn(tree, {}, Crown{}, plot.Confine(world.Position(plot) + flight), After(1));
    }
    world.Wake(After(1));
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Forest>("forest", "Trees compete for light"));
}
