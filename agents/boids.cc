// Reynolds's flocking, by the rule of the Flocking benchmark in ABMFrameworksComparison.
#include "agents/models.h"

namespace pdesmas::agents {
namespace {

struct Boid {};  // no private state
struct Bird {
  Vector2d v = Vector2d::Zero();
  PDESMAS_FIELDS(v)
};

struct Boids : Model {
  const std::int64_t birds = parameters.Whole("birds", 400, Between(0, 1e10), "number of birds");
  const double width = parameters.Real("width", 150, Between(1e-9, 1e15), "side of the torus");
  const double vision = parameters.Real("vision", 15, AtLeast(0), "how far a bird sees");
  const double cohere = parameters.Real("cohere", 0.03, {}, "pull towards neighbours");
  const double separate = parameters.Real("separate", 0.015, {}, "push from close ones");
  const double separation = parameters.Real("separation", 1, AtLeast(0), "how near is close");
  const double match = parameters.Real("match", 0.05, {}, "pull towards their velocities");
  const double speed = parameters.Real("speed", 1, AtLeast(0), "distance flown in a cycle");
  const std::string start = parameters.File("start", "CSV file of birds: id,x,y,vx,vy");
  const std::string activation = parameters.Choice(
      "activation", {"synchronous", "random", "asynchronous"}, "order of the birds' cycles");
  const bool asynchronous = activation == "asynchronous";
  const Writes writes = activation == "synchronous" ? Writes::kDeferred : Writes::kImmediate;

  const Space<Bird> sky = AddSpace<Bird>("sky", Torus(Vector2d(width, width)), {vision, writes});
  const Kind<Boid, Space<Bird>> boid = AddKind<&Boids::Fly>("boid", sky);

  explicit Boids(Parameters given) : Model(std::move(given)) {
    SetReach(boid, {.reads = vision, .writes = speed});
    Observe("polarisation", [](const Vector2d& v) { return v.norm(); }, Mean(sky, &Bird::v));
  }

  When Next(Random& random) const { return After(asynchronous ? random.Exponential(1) : 1); }

  void Populate(Start& world) const override {
    Random& random = world.random();
    for (std::int64_t i = 0; i < birds && start.empty(); ++i) {
      const Bird bird{{random.Uniform(-1, 1), random.Uniform(-1, 1)}};
      const Vector2d position = sky.RandomPoint(random);
      world.Spawn(boid, {}, bird, position, Next(random));
    }
    if (start.empty()) return;
    ReadTable(start, {"id", "x", "y", "vx", "vy"}, [&](const Row& row) {
      world.SetNextId(row.Whole("id"));
      const Bird bird{{row.Real("vx"), row.Real("vy")}};
      world.Spawn(boid, {}, bird, {row.Real("x"), row.Real("y")}, Next(random));
    });
  }

  void Fly(Boid& /*boid*/, Context& world) const {
    const auto flock = world.Within(sky, vision);
    Vector2d steer = Vector2d::Zero();
    for (const auto& other : flock) {
      const bool close = other.offset.squaredNorm() < separation * separation;
      steer += (close ? cohere - separate : cohere) * other.offset + match * other->v;
    }
    steer /= std::max(static_cast<double>(flock.size()), 1.0);
    const Vector2d v = (world.PublicState(sky).v + steer).normalized();
    world.Publish(sky, {v}, world.Position(sky) + speed * v);
    world.Wake(Next(world.random()));
  }
};

}  // namespace

void AddBoids(Catalogue& catalogue) { catalogue.AddModel<Boids>("boids", "Birds that flock"); }

}  // namespace pdesmas::agents
