// The mobile ad hoc network of Bononi, Bracuto, D'Angelo and Donatiello, "Concurrent Replication of
// Parallel and Distributed Simulations": at each step every host pings all in range, and moves.
#include "agents/models.h"

namespace pdesmas::agents {
namespace {

struct Radio {
  Vector2d waypoint = Vector2d::Zero();
  std::int64_t heard = 0;
  PDESMAS_FIELDS(waypoint, heard)
};

struct Ping {};

struct Manet : Model {
  const std::int64_t hosts =
      parameters.Whole("hosts", 500, Between(0, 1e9), "number of mobile hosts");
  const double width = parameters.Real("width", 1000, Between(1e-9, 1e15), "side of the torus");
  const double range = parameters.Real("range", 50, AtLeast(0), "how far a ping carries");
  const double speed = parameters.Real("speed", 5, AtLeast(0), "distance moved in a step");

  const Space<> area = AddSpace("area", Torus(Vector2d(width, width)), {range, Writes::kDeferred});
  const Tally pings = AddTally();
  const Kind<Radio, Space<>> host = AddKind<&Manet::Step, &Manet::Hear>("host", area);

  explicit Manet(Parameters given) : Model(std::move(given)) {
    Observe("pings", Sum(pings));
    SetLookahead(1);
    SetDefaultUntil(Time(300));
  }

  void Populate(Start& world) const override {
    for (std::int64_t i = 0; i < hosts; ++i) {
      const Radio radio{area.RandomPoint(world.random())};
      world.Spawn(host, radio, area.RandomPoint(world.random()), After(1));
    }
  }

  void Step(Radio& me, Context& world) const {
    for (const auto& other : world.Within(area, range)) world.Send(other.id(), Ping{}, After(1));
    const Vector2d way = area.Offset(world.Position(area), me.waypoint);
    world.MoveTo(area, world.Position(area) + std::min(speed, way.norm()) * way.normalized());
    if (way.norm() <= speed) me.waypoint = area.RandomPoint(world.random());
    world.Wake(After(1));
  }

  void Hear(Radio& me, const Ping& /*ping*/, Context& world) const {
    ++me.heard;
    world.Add(pings);
  }
};

}  // namespace

void AddManet(Catalogue& catalogue) {
  catalogue.AddModel<Manet>("manet", "Mobile hosts that ping their neighbours at each step");
}

}  // namespace pdesmas::agents
