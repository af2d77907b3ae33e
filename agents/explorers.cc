// The test-bed of Gheri, Castellari and Quaglia, "Controlling Bias in Optimistic Simulations with
// Space Uncertain Events": robots explore an area whose regions are the agents. A way-point is
// known only to within a square, and any region that the square touches may be where the robot
// arrives. Lengths are in kilometres and times in minutes.
#include "agents/models.h"

namespace pdesmas::agents {
namespace {

using Eigen::Array2d;
using Eigen::Array2i;

struct Terrain {
  // By patch, whether a robot has observed it.
  TrackedArray<char> seen;
  // The observed phenomenon. It is sized to bring the state up to `state_kb`.
  TrackedArray<double> intensity;
  PDESMAS_FIELDS(seen, intensity)
};

struct Arrival {
  Array2d aim = Array2d::Zero();
  PDESMAS_FIELDS(aim)
};

struct Box {
  Array2d low;
  Array2d high;

  Box Within(const Box& other) const { return {low.max(other.low), high.min(other.high)}; }
  double Area() const { return (high - low).max(0).prod(); }
};

struct Explorers : Model {
  static constexpr int kPatchesASide = 60;
  using Regions = Space<NoState, Vector2i>;

  const int side =
      static_cast<int>(parameters.Whole("side", 6, Between(1, 1000), "regions along each axis"));
  const double region_km = parameters.Real("region_km", 6, Between(1e-3, 1e6), "side of a region");
  const std::int64_t robots = parameters.Whole("robots", 4, Between(0, 1e7), "number of explorers");
  const double uncertainty =
      parameters.Real("uncertainty", 1, Between(1e-3, 1e6), "side of a way-point's square");
  const double sight =
      parameters.Real("sight", 1, Between(0, 1e6), "side of the square that a robot observes");
  const double travel = parameters.Real("travel", 10, Above(0), "mean time between way-points");
  const double change =
      parameters.Real("change", 60, Above(0), "mean time between changes in a region");
  const double change_us =
      parameters.Real("change_us", 100, Between(0, 1e9), "computation in each change");
  const double state_kb =
      parameters.Real("state_kb", 50, Between(4, 1e6), "size of a region's state");
  const double goal =
      parameters.Real("coverage", 0.95, Between(0, 1), "share of the area at which to stop");
  const std::string routing =
      parameters.Choice("routing", {"uniform", "rinac", "bcdr"}, "who takes an uncertain arrival");
  const double emax =
      parameters.Real("emax", 2, Above(0), "bcdr's bound on the spread of densities");
  const double interval =
      parameters.Real("interval", 2000, Above(0), "time over which bcdr counts them");

  // Regions never move. They have positions so that neighbours are placed on the same worker.
  const Regions map = AddSpace("map", Walled(Vector2i(side, side)));
  const Tally observed = AddTally();
  const Kind<Terrain, Regions> region =
      AddKind<&Explorers::Change, &Explorers::Arrive>("region", map);

  explicit Explorers(Parameters given) : Model(std::move(given)) {
    const double patches = 1.0 * side * side * kPatchesASide * kPatchesASide;
    Observe("coverage", [patches](double seen) { return seen / patches; }, Sum(observed));
    StopWhen([this](double coverage) { return coverage >= goal; }, "coverage");
    SetRouting({routing == "uniform" ? Routing::kUniform
                : routing == "rinac" ? Routing::kRinac
                                     : Routing::kBcdr,
                emax, interval});
    SetDefaultUntil(Time(50'000));
    SetDefaultSampleEvery(50);
    SetCycleMicroseconds(change_us);
  }

  static Box Square(const Array2d& centre, double length) {
    return {centre - length / 2, centre + length / 2};
  }
  Box Ground(const Array2i& place) const {
    return {place.cast<double>() * region_km, (place + 1).cast<double>() * region_km};
  }
  Array2i PlaceOf(const Array2d& point) const {
    return (point / region_km).cast<int>().max(0).min(side - 1);
  }
  AgentId IdOf(const Array2i& place) const {
    return static_cast<AgentId>(place.y() * side + place.x());
  }
  static Array2d AnyPointIn(const Box& box, Random& random) {
    return box.low + (box.high - box.low) * Array2d{random.Uniform(), random.Uniform()};
  }
  Array2d AnyAim(Random& random) const {
    return AnyPointIn({{0, 0}, Array2d::Constant(side * region_km)}, random);
  }

  void Populate(Start& world) const override {
    constexpr std::size_t kPatches = std::size_t{kPatchesASide} * kPatchesASide;
    const Terrain terrain{
        TrackedArray<char>(kPatches),
        TrackedArray<double>((static_cast<std::size_t>(state_kb * 1000) - kPatches) /
                             sizeof(double))};
    for (int i = 0; i < side * side; ++i)
      world.Spawn(region, terrain, {i % side, i / side}, After(world.random().Exponential(change)));
    for (std::int64_t i = 0; i < robots; ++i) {
      const Arrival start{AnyAim(world.random())};
      world.Send(IdOf(PlaceOf(start.aim)), start);
    }
  }

  void Change(Terrain& me, Context& world) const {
    world.Think(change_us);
    const std::size_t spot = world.random().Below(me.intensity.size());
    me.intensity.Edit(spot) += world.random().Normal(0, 1);
    world.Wake(After(world.random().Exponential(change)));
  }

  // A robot observes the patches of its own region whose centres are in sight.
  void Survey(Terrain& me, const Box& ground, const Array2d& point, Context& world) const {
    const Box view = Square(point, sight).Within(ground);
    const auto patch_at = [&](const Array2d& corner) -> Array2i {
      return ((corner - ground.low) / region_km * kPatchesASide + 0.5).cast<int>();
    };
    const Array2i first = patch_at(view.low);
    const Array2i end = patch_at(view.high);
    int fresh = 0;
    for (int y = first.y(); y < end.y(); ++y) {
      for (int x = first.x(); x < end.x(); ++x) {
        const auto patch =
            static_cast<std::size_t>(y) * kPatchesASide + static_cast<std::size_t>(x);
        if (me.seen[patch] == 0) fresh += me.seen.Edit(patch) = 1;
      }
    }
    world.Add(observed, fresh);
  }

  void Arrive(Terrain& me, const Arrival& arrival, Context& world) const {
    const Box ground = Ground(world.Position(map));
    Survey(me, ground, AnyPointIn(Square(arrival.aim, uncertainty).Within(ground), world.random()),
           world);

    const Arrival next{AnyAim(world.random())};
    const Box square = Square(next.aim, uncertainty);
    std::vector<Candidate> candidates;
    for (int y = PlaceOf(square.low).y(); y <= PlaceOf(square.high).y(); ++y) {
      for (int x = PlaceOf(square.low).x(); x <= PlaceOf(square.high).x(); ++x) {
        if (const double area = square.Within(Ground({x, y})).Area(); area > 0)
          candidates.push_back({IdOf({x, y}), area});
      }
    }
    const When when = After(world.random().Exponential(travel));
    world.SendToAny(candidates, next, when);
  }
};

}  // namespace

void AddExplorers(Catalogue& catalogue) {
  catalogue.AddModel<Explorers>("explorers",
                                "Robots whose way-points are uncertain, until they have seen 95%");
}

}  // namespace pdesmas::agents
