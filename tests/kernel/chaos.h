// A family of models drawn from a seed, which between them use the whole API. Their behaviour is a
// template, so that the engine and the oracle run the very same code.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "api/model.h"
#include "api/tracked.h"
#include "tests/kernel/chaos_extras.h"

namespace pdesmas::testing {

struct Badge {
  std::int8_t colour = 0;  // followed by padding
  std::int32_t mark = 0;
  PDESMAS_FIELDS(colour, mark)
};

struct Mind {
  int kind = 0;
  int fertility = 0;
  // A hash of all that the agent has seen. It steers what the agent does, so one stale read changes
  // everything.
  Tracked<std::uint64_t> memory{};
  // A hash of the order of its neighbours, which the oracle need not know but all engines must
  // share.
  std::uint64_t order = 0;
  TrackedArray<AgentId> friends{};
  // Where its cycle began.
  detail::Coordinates start{};
  PDESMAS_FIELDS(kind, fertility, memory, order, friends, start)
};

struct Ping {
  int hops_left = 0;
  AgentId from{};
  PDESMAS_FIELDS(hops_left, from)
};

struct Letter {
  std::string text;
  PDESMAS_FIELDS(text)
};

class Chaos : public Model {
 public:
  enum KindNumber : std::uint8_t { kWalker, kPiece, kFlyer, kClerk, kMember };
  using Club = Space<Badge, Nowhere>;
  static constexpr double kShare = 0.5;
  static constexpr double kDecay = 0.125;

  // In a `bounded` model, each kind that lives in a space promises a reach, and keeps to it.
  explicit Chaos(std::uint64_t seed, bool bounded = false)
      : Model({}),
        dice_(detail::OriginKey(seed, 99)),
        bounded_(bounded),
        decimal_(seed % 7 == 3),
        born_ids_(BornIdsFor(seed)) {
    if (bounded) {
      SetReach(walker_, reach_);
      SetReach(piece_, reach_);
      SetReach(flyer_, reach_);
    }
    Observe("counter", Sum(counter));
    Observe("soil", Sum(soil));
    Observe("marks", Sum(plane, &Badge::mark));
    Observe("pieces", Count(board));
    Observe("deeds", Sum(deeds));
    if (dice_.Chance(0.2))
      StopWhen([most = dice_.Below(40 * population_)](
                   double done, double value) { return done > most && value != 1; },
               "deeds", "counter");
    AnyPlacement();
    AnyRules();
    AnyStatistics();
    if (extras.repeat) {
      AddRepeat<&Chaos::OnChime<Context>>(walker_, extras.repeat->every());
      AddRepeat<&Chaos::OnChime<Context>>(piece_, extras.repeat->every());
      if (member_) AddRepeat<&Chaos::OnChime<Context>>(*member_, extras.repeat->every());
    }
    SetDisplay(scent, {.hidden = true});
    // The other kinds fall back to copying.
    AddUndo<&Chaos::Undo>(walker_);
    AddUndo<&Chaos::Undo>(piece_);
    if (clerk_) AddUndo<&Chaos::Undo>(*clerk_);
  }

  void Populate(Start& world) const override { Begin(world); }

  template <class World>
  void Begin(World& world) const {
    Founders founders;
    for (int i = 0; i < population_; ++i) {
      if (i > 0 && world.random().Chance(0.1)) world.SetNextId(std::int64_t{3} * i);
      const auto other = static_cast<AgentId>(world.random().Below(i + 1));
      const AgentId id = SpawnAny(world, nullptr, {.fertility = 3, .friends = {other}},
                                  world.random()(), 0, &founders);
      if (uses_ids_ && world.random().Chance(0.3))
        world.Send(id, Ping{3, id}, Later(world.random()(), 0));
    }
    for (const AgentId id : born_ids_) {
      world.SetNextId(static_cast<std::int64_t>(id));
      SpawnAny(world, nullptr, {.fertility = 3, .friends = {id}}, world.random()(), 0, &founders);
      if (uses_ids_) world.Send(AgentId{0}, Ping{3, id}, Later(world.random()(), 0));
    }
    if (ties) LinkAtRandom(world, *ties, founders.members);
    if (roads) LinkAtRandom(world, *roads, founders.walkers);
    if (!extras.adds) return;
    world.Write(counter, 2);
    world.Add(deeds, 3);
    for (int i = 0; i < 4; ++i) {
      world.Add(soil, soil.RandomPoint(world.random()), i);
      world.Write(soil, soil.RandomPoint(world.random()), i);
      world.Add(scent, scent.RandomPoint(world.random()), 0.1);
    }
  }

  template <class World>
  void OnChime(Mind& mind, World& world) const {
    world.Remember(mind);
    NoteStart(mind, world);
    See(mind, detail::Raw(world.CurrentPhase()));
    if (world.random().Chance(0.4)) Act(mind, world);
  }

  // The rule for `soil`.
  template <class Site>
  int Till(const Site& site) const {
    const GridNeighbourhood around = extras.rule_around;
    int sum = *site + site.Sum(around) + (site.Read(scent) > 0.5 ? 1 : 0) + site.position().y();
    if (around.radius > 0) sum += site.At({around.radius, -1}, 7);
    if (!totals.empty() && site.Read(totals[0]) > 10) ++sum;
    site.ForEach(around, [&sum](int value) { sum = (3 * sum + value) % 1000; });
    if (site.random().Chance(failure_chance_ / 50)) throw std::runtime_error("bad soil");
    return (sum + site.random().Below(2) + static_cast<int>(site.Now().value)) % 5;
  }

  // Terms of statistics.
  static double Wisdom(const Mind& mind) {
    return std::ldexp(static_cast<double>(mind.memory % 1001) - 500,
                      static_cast<int>(mind.memory % 3));
  }
  static std::optional<int> MarkIfDull(const Badge& badge) {
    return badge.colour == 0 ? std::optional(badge.mark) : std::nullopt;
  }
  static Shade ShadeOf(const Badge& badge) { return static_cast<Shade>(badge.mark); }
  static double Weighted(std::span<const double> sorted) {
    double sum = 0;
    for (const double value : sorted) sum = sum / 2 + value;
    return sum;
  }

  template <class World>
  void OnWake(Mind& mind, World& world) const {
    world.Remember(mind);
    NoteStart(mind, world);
    if (flocks_ && mind.kind == kWalker) LookAround(mind, world, plane);
    if (flocks_ && mind.kind == kPiece) LookAround(mind, world, board);
    if (flocks_ && mind.kind == kFlyer) LookAround(mind, world, air);
    Act(mind, world);
    world.Wake(Later(Roll(mind, world), 0.1));
  }

  template <class World>
  void OnPing(Mind& mind, const Ping& ping, World& world) const {
    world.Remember(mind);
    NoteStart(mind, world);
    if (mind.friends.size() > 6) mind.friends.pop_back();
    mind.friends.push_back(ping.from);
    if (world.random().Chance(0.3)) Act(mind, world);
    if (ping.hops_left > 0) {
      const AgentId to = Friend(mind, world);
      world.Send(to, Ping{ping.hops_left - 1, world.Self()}, Later(Roll(mind, world), 0.5));
    }
  }

  template <class World>
  void OnLetter(Mind& mind, const Letter& letter, World& world) const {
    world.Remember(mind);
    See(mind, std::hash<std::string>()(letter.text));
    world.Log(letter.text);
  }

  void Undo(Mind& mind, Memo& memo) const { mind = memo.Recall<Mind>(); }

  // Those of the starting agents' ids that are such as births give.
  const std::vector<AgentId>& born_ids() const { return born_ids_; }

  static int SoilAtStart(const Vector2i& site) { return site.x() + 2 * site.y(); }

 private:
  // The starting agents so far.
  struct Founders {
    std::vector<AgentId> walkers;
    std::vector<AgentId> members;
    int pieces = 0;
  };

  template <class World, class InNetwork>
  static void LinkAtRandom(World& world, const InNetwork& network,
                           const std::vector<AgentId>& nodes) {
    for (std::size_t i = 0; i < 2 * nodes.size(); ++i) {
      const AgentId from = world.random().Pick(nodes);
      const AgentId to = world.random().Pick(nodes);
      if (from != to) world.Link(network, from, to, BondOf<InNetwork>(i));
    }
  }

  static std::vector<AgentId> BornIdsFor(std::uint64_t seed) {
    std::vector<AgentId> ids;
    for (std::uint64_t i = 0; seed % 9 == 4 && i < 4; ++i)
      ids.push_back(AgentId{detail::kFirstBornId | detail::Mix(seed + i) >> 2});
    return ids;
  }

  // Draws the parameters of this member of the family.
  Random dice_;
  const bool bounded_;
  // Whether the delays that are not random are tenths, and not whole.
  const bool decimal_;
  const std::vector<AgentId> born_ids_;
  const Reach reach_{1 + 0.5 * dice_.Below(4), 1 + 0.25 * dice_.Below(3),
                     dice_.Chance(0.3) ? 1.0 : 0.0};
  // The kinds that a bounded model has: usually those of its flat stores, which share one shape.
  const std::array<std::uint64_t, 2> kinds_ = std::array<std::array<std::uint64_t, 2>, 6>{
      {{0, 2}, {0, 2}, {0, 1}, {1, 1}, {2, 1}, {0, 5}}}[dice_.Below(6U)];
  const Shape<Vector2i> flat_{{8 + dice_.Below(40), 8 + dice_.Below(40)}, dice_.Chance(0.5)};
  const double deferred_share_ = (bounded_ ? 0.2 : 0.5) * dice_.Below(3);
  const bool uses_ids_ = dice_.Chance(0.75);
  const int population_ = 1 + dice_.Below(bounded_ ? 80 : 30);
  const double ties_ = bounded_ ? 1 : 0.5 * dice_.Below(3);
  // The chance that a choice depends on what the agent has seen. Where none does, a replay repeats
  // the first run's effects.
  const double sensitivity_ = dice_.Uniform();
  const double failure_chance_ = dice_.Chance(0.2) ? (bounded_ ? 0.005 : 0.02) : 0;
  const std::uint64_t abilities_ = dice_() | dice_() | (bounded_ ? dice_() : 0);
  // If set, agents start in a few places, and read the range around themselves whenever they wake.
  const bool flocks_ = dice_.Chance(bounded_ ? 0.6 : 0.3);
  const double sight_ = bounded_ ? reach_.reads : dice_.Uniform(0, 4);

  void AnyPlacement() {
    if (dice_.Chance(0.2))
      PlaceByHint([](AgentId id) { return static_cast<double>(detail::Raw(id) % 5) / 4; });
    if (!dice_.Chance(0.2)) return;
    PlaceByGraph([this](const AddLink& link) {
      const auto ids = static_cast<std::uint64_t>(population_);
      for (std::uint64_t id = 0; id < ids; ++id) link(AgentId{id}, AgentId{detail::Mix(id) % ids});
    });
  }
  Writes AnyWrites() {
    return dice_.Chance(deferred_share_) ? Writes::kDeferred : Writes::kImmediate;
  }
  template <class Point>
  Shape<Point> AnyShape(double largest) {
    if constexpr (detail::kDimensions<Point> == 2) {
      // Where all agents are on the board, often no continuous space has its shape.
      const bool is_unused = kinds_[0] == kPiece && !detail::GridPoint<Point>;
      if (bounded_ && dice_.Chance(is_unused ? 0.3 : 0.95))
        return {flat_.size().cast<typename Point::Scalar>(), flat_.geometry().torus};
    }
    const auto size =
        detail::MakePoint<Point>([&](std::size_t) { return dice_.Uniform(1, largest); });
    return {size, dice_.Chance(0.5)};
  }
  template <class Point>
  Space<Badge, Point> AnySpace(const std::string& name, double largest) {
    const Shape<Point> shape = AnyShape<Point>(largest);
    SpaceOptions options{dice_.Uniform(1, 4), AnyWrites()};
    options.one_per_site =
        detail::GridPoint<Point> && options.writes == Writes::kImmediate && dice_.Chance(0.4);
    return AddSpace<Badge>(name, shape, options);
  }
  Field<int> AnyField() {
    const Shape<Vector2i> shape = AnyShape<Vector2i>(dice_.Chance(0.7) ? 6 : 40);
    return AddField<int>(
        "soil", shape, [](const Vector2i& site, Random&) { return SoilAtStart(site); },
        AnyWrites());
  }
  template <class InSpace>
  Kind<Mind, InSpace> AnyKind(const std::string& name, const InSpace& space) {
    return uses_ids_ ? AddKind<&Chaos::OnWake<Context>, &Chaos::OnPing<Context>,
                               &Chaos::OnChime<Context>, &Chaos::OnLetter<Context>>(name, space)
                     : AddKind<&Chaos::OnWake<Context>, &Chaos::OnChime<Context>>(name, space);
  }

  void AnyRules() {
    if (extras.rule)
      AddRule(
          soil, extras.rule->every(), [this](const auto& site) { return Till(site); },
          extras.rule_around.radius);
    if (extras.diffusion)
      AddDiffusion(scent, extras.diffusion->every(), {kShare, kDecay, extras.diffusion_around});
  }

  void AnyStatistics() {
    const auto observe = [this](const std::string& name, const Measure<double>& measure) {
      Observe(name, [](double value) { return std::isnan(value) ? -1 : value; }, measure);
    };
    observe("scent", Sum(scent));
    if (ties) observe("ties", Count(*ties));
    if (ties) observe("ages", Sum(*ties, &Bond::age));
    if (roads) observe("roads", Count(*roads));
    if (club) observe("club", Sum(*club, &Badge::mark));
    if (extras.statistics) {
      observe("spread", Variance(soil));
      observe("least", Minimum(plane, MarkIfDull));
      observe("most", Maximum(scent));
      observe("dull", Mean(board, MarkIfDull));
      observe("weighted", Statistic(soil, std::identity(), Weighted));
      observe("walkers", Count(walker_));
      Observe("soil", Histogram(soil, std::identity(), Between(1, 4), 3));
      Observe("shade", CountBy(plane, ShadeOf));
    }
    if (extras.held_statistics) {
      observe("wisdom", Sum(piece_, Wisdom));
      observe("quantile", Quantile(walker_, Wisdom, extras.fraction));
      observe("median", Quantile(scent, std::identity(), 0.5));
    }
  }

 public:
  const Variable<int> counter = AddVariable("counter", 0, AnyWrites());
  const Variable<std::string> motto = AddVariable("motto", std::string("none"), AnyWrites());
  const Field<int> soil = AnyField();
  const Space<Badge> plane = AnySpace<Vector2d>("plane", 20);
  const Space<Badge, Vector2i> board = AnySpace<Vector2i>("board", 9);
  const Space<Badge, Vector3d> air = AnySpace<Vector3d>("air", bounded_ ? 40 : 8);
  const Field<double> scent = AddField<double>("scent", soil, 0.0, AnyWrites());
  const Extras extras{Random(detail::OriginKey(dice_())), soil};
  const Tally deeds = extras.restarts ? AddTally(extras.restarts->every()) : AddTally();
  const std::optional<Club> club = uses_ids_ && dice_.Chance(0.7)
                                       ? std::optional(AddSpace<Badge>("club", AnyWrites()))
                                       : std::nullopt;
  const std::optional<NetworkOf<Club, Bond>> ties =
      club && dice_.Chance(0.8)
          ? std::optional(AddNetwork<Bond>("ties", *club, {dice_.Chance(0.5)}))
          : std::nullopt;
  // A kind with a reach could not cut immediate links when it dies.
  const std::optional<NetworkOf<Space<Badge>>> roads =
      uses_ids_ && dice_.Chance(0.4) && (!bounded_ || definition().store(plane.id()).deferred)
          ? std::optional(AddNetwork("roads", plane, {dice_.Chance(0.5)}))
          : std::nullopt;

 private:
  const std::optional<Roster<Space<Badge>>> roster_ =
      uses_ids_ ? std::optional(AddRoster(plane)) : std::nullopt;
  const Kind<Mind, Space<Badge>> walker_ = AnyKind("agent0", plane);
  const Kind<Mind, Space<Badge, Vector2i>> piece_ = AnyKind("agent1", board);
  const Kind<Mind, Space<Badge, Vector3d>> flyer_ = AnyKind("agent2", air);
  const std::optional<Kind<Mind>> clerk_ =
      uses_ids_ ? std::optional(AddKind<&Chaos::OnWake<Context>, &Chaos::OnPing<Context>,
                                        &Chaos::OnLetter<Context>>("agent3"))
                : std::nullopt;

  const std::optional<Kind<Mind, Club>> member_ =
      club ? std::optional(AnyKind("agent4", *club)) : std::nullopt;

 public:
  // The oracle knows them by their order.
  const std::vector<Total<>> totals = [this] {
    std::vector<Total<>> all;
    if (extras.reads_totals)
      all = {AddTotal(deeds), AddTotal(Sum(plane, &Badge::mark)), AddTotal(Sum(scent))};
    if (extras.bulletin)
      all.push_back(AddTotal(Quantile(walker_, Wisdom, extras.fraction), extras.bulletin->every()));
    return all;
  }();

 private:
  template <class InNetwork>
  static typename InNetwork::Value BondOf(std::uint64_t roll) {
    if constexpr (std::is_empty_v<typename InNetwork::Value>) {
      return {};
    } else {
      return {static_cast<std::int8_t>(roll % 2), static_cast<std::int32_t>(roll / 2 % 3)};
    }
  }
  static void See(Mind& mind, std::uint64_t value) {
    mind.memory = detail::Mix(mind.memory + value + 1);
  }
  static Badge BadgeOf(std::uint64_t roll) {
    return {static_cast<std::int8_t>(roll % 2), static_cast<std::int32_t>(roll / 2 % 3)};
  }

  template <class World>
  std::uint64_t Roll(const Mind& mind, World& world) const {
    const bool sensitive = world.random().Chance(sensitivity_);
    return detail::Mix(world.random()() + (sensitive ? *mind.memory : 0));
  }

  template <class World>
  AgentId Friend(const Mind& mind, World& world) const {
    return mind.friends[Roll(mind, world) % mind.friends.size()];
  }

  When Later(std::uint64_t roll, double chance_of_no_delay) const {
    Random random(detail::OriginKey(roll));
    if (random.Chance(chance_of_no_delay))
      return random.Chance(0.7) ? After(0) : After(0).InPhase(Phase{2});
    const double step = decimal_ ? 0.1 * (7 + random.Below(4)) : 1 + random.Below(2);
    const double delay = random.Chance(ties_) ? step : 0.01 + random.Exponential(1);
    return After(delay).InPhase(random.Chance(0.8) ? Phase{0} : Phase{1});
  }

  // A random point. It is often on a whole number, and so on a cell's border, and sometimes outside
  // the shape.
  template <class Point>
  static Point Somewhere(const Shape<Point>& shape, std::uint64_t roll) {
    Random random(detail::OriginKey(roll));
    return detail::MakePoint<Point>([&](std::size_t axis) {
      const double beyond = random.Chance(0.2) ? 0.5 : 0.1;
      const double x = random.Uniform(-beyond, 1 + beyond) * shape.geometry().extent[axis];
      return random.Chance(0.3) ? std::round(x) : x;
    });
  }

  // Null for a clerk or a member, or for set-up.
  const detail::Geometry* BoundsOf(const Mind* mind) const {
    if (!bounded_ || mind == nullptr || mind->kind >= kClerk) return nullptr;
    return mind->kind == kWalker  ? &plane.geometry()
           : mind->kind == kPiece ? &board.geometry()
                                  : &air.geometry();
  }

  template <class Store>
  bool IsLimitedIn(const Mind* mind, const Store& store) const {
    return BoundsOf(mind) != nullptr && !definition().store(store.id()).deferred;
  }

  // Whether the agent's reach covers the store. If not, it may read it anywhere.
  template <class Store>
  bool IsBoundIn(const Mind* mind, const Store& store) const {
    return IsLimitedIn(mind, store) && store.geometry().SameShape(*BoundsOf(mind));
  }

  template <class Store>
  bool MayWrite(const Mind* mind, const Store& store, const typename Store::Point& at) const {
    if (!IsBoundIn(mind, store)) return !IsLimitedIn(mind, store);
    return DistanceFromStart(*mind, store, at) <= reach_.writes;
  }

  template <class Store>
  static double DistanceFromStart(const Mind& mind, const Store& store,
                                  const typename Store::Point& at) {
    const auto [x, y, z] =
        store.geometry().Offset(mind.start, detail::ToCoordinates(store.Confine(at)));
    return std::max({std::abs(x), std::abs(y), std::abs(z)});
  }

  // Whether an agent may be put there. A careless cycle does not look, and may then fail.
  template <class World, class InSpace>
  bool HasRoom(World& world, const Mind& mind, const InSpace& space,
               const typename InSpace::Point& at, std::uint64_t roll) const {
    if constexpr (std::same_as<typename InSpace::Point, Vector2i>) {
      if (!definition().store(space.id()).one_per_site ||
          (failure_chance_ > 0 && roll / 1024 % 16 == 0))
        return true;
      const Vector2i site = space.Confine(at);
      if (IsBoundIn(&mind, space) && DistanceFromStart(mind, space, site) > reach_.reads)
        return false;
      return world.InCell(space, site).empty() &&
             (mind.kind != kPiece || world.Position(space) != site);
    }
    return true;
  }

  // A point within `distance` of the start if the reach covers the store, often just that far.
  template <class Store>
  typename Store::Point Near(const Mind* mind, const Store& store, double distance,
                             std::uint64_t roll) const {
    if (!IsBoundIn(mind, store)) return Somewhere(store, roll);
    Random random(detail::OriginKey(roll));
    return detail::MakePoint<typename Store::Point>([&](std::size_t axis) {
      const double x =
          mind->start[axis] + std::clamp(random.Uniform(-1.5, 1.5), -1.0, 1.0) * distance;
      return store.geometry().grid
                 ? std::clamp(std::round(x), std::ceil(mind->start[axis] - distance),
                              std::floor(mind->start[axis] + distance))
                 : x;
    });
  }

  template <class World>
  void NoteStart(Mind& mind, World& world) const {
    if (mind.kind == kWalker) mind.start = detail::ToCoordinates(world.Position(plane));
    if (mind.kind == kPiece) mind.start = detail::ToCoordinates(world.Position(board));
    if (mind.kind == kFlyer) mind.start = detail::ToCoordinates(world.Position(air));
  }

  // At set-up `parent` is null, and there are `founders`.
  template <class World, class FoundersOrNull = std::nullptr_t>
  AgentId SpawnAny(World& world, const Mind* parent, Mind mind, std::uint64_t roll,
                   double chance_of_no_delay, FoundersOrNull founders = nullptr) const {
    constexpr bool kAtStart = !std::is_null_pointer_v<FoundersOrNull>;
    mind.kind = static_cast<int>(bounded_ ? kinds_[0] + roll % kinds_[1]
                                          : std::min<std::uint64_t>(roll % 6, kMember));
    if ((mind.kind == kClerk && !clerk_) || (mind.kind == kMember && !member_))
      mind.kind = static_cast<int>(roll / 6 % 3);
    const When when = Later(roll + 1, chance_of_no_delay);
    const Badge badge = BadgeOf(roll / 4);
    const std::uint64_t place = flocks_ && !bounded_ ? roll / 24 % 2 : roll;
    const auto spawn = [&](auto kind, const auto& space) {
      const auto at = Near(parent, space, reach_.writes, place);
      if constexpr (!kAtStart) {
        if (!MayWrite(parent, space, at) || !HasRoom(world, *parent, space, at, roll))
          return parent->friends[0];
      }
      return world.Spawn(kind, mind, badge, kAtStart ? space.Confine(at) : at, when);
    };
    if constexpr (kAtStart) {
      if (mind.kind == kPiece && definition().store(board.id()).one_per_site) {
        if (founders->pieces++ < board.size().prod())
          return world.Spawn(piece_, mind, badge, world.RandomEmptySite(board), when);
        mind.kind = kFlyer;
      }
      if (mind.kind == kWalker) return founders->walkers.emplace_back(spawn(walker_, plane));
      if (mind.kind == kMember && member_)
        return founders->members.emplace_back(world.Spawn(*member_, mind, badge, when));
    } else if (mind.kind == kMember && member_ && club) {
      return IsLimitedIn(parent, *club) ? parent->friends[0]
                                        : world.Spawn(*member_, mind, badge, when);
    }
    if (mind.kind == kWalker) return spawn(walker_, plane);
    if (mind.kind == kPiece) return spawn(piece_, board);
    if (mind.kind == kClerk && clerk_) return world.Spawn(*clerk_, mind, when);
    return spawn(flyer_, air);
  }

  // In a bounded model, an agent is pushed at most once in a unit of time. Its colour tells when.
  Badge Renewed(Badge old, std::uint64_t roll) const {
    return bounded_ ? Badge{old.colour, BadgeOf(roll).mark} : BadgeOf(roll);
  }

  template <class World, class Other, class InSpace>
  void Push(Mind& mind, World& world, const Other& other, const InSpace& space,
            std::uint64_t roll) const {
    if (!bounded_) {
      const typename InSpace::Point anywhere = Somewhere(space, roll);
      if (HasRoom(world, mind, space, anywhere, roll))
        world.Alter(other, BadgeOf(roll / 16), anywhere);
      return;
    }
    const auto now = static_cast<std::int8_t>(2 + world.Now().value);
    const typename InSpace::Point to = other.position() + InSpace::Point::Ones();
    if (reach_.pushed > 0 && other->colour != now && other.id() != world.Self() &&
        MayWrite(&mind, space, to) && HasRoom(world, mind, space, to, roll))
      world.Alter(other, Badge{now, 0}, to);
  }

  template <class World, class Other, class InSpace>
  void Meddle(Mind& mind, World& world, const Other& other, const InSpace& space) const {
    const std::uint64_t roll = Roll(mind, world);
    if (roll % 16 > 11) mind.friends.push_back(other.id());
    if (!MayWrite(&mind, space, other.position())) return;
    if (roll % 16 == 0) world.Remove(other);
    if (roll % 16 == 1 || roll % 16 == 2) world.Alter(other, Renewed({other->colour}, roll / 16));
    if (roll % 16 == 3 || (bounded_ && roll % 16 < 8 && roll % 16 > 3))
      Push(mind, world, other, space, roll);
  }

  template <class Other>
  static void SeeAgent(Mind& mind, const Other& other) {
    See(mind,
        detail::Raw(other.id()) + static_cast<std::uint64_t>(other->mark * 2 + other->colour));
    See(mind, std::bit_cast<std::uint64_t>(static_cast<double>(other.position().y())));
  }

  static void SeeSite(Mind& mind, const Vector2i& site) {
    See(mind, static_cast<std::uint64_t>(site.x() + std::int64_t{100} * site.y()));
  }

  template <class World, class InSpace>
  void Look(Mind& mind, World& world, const InSpace& space) const {
    using Point = typename InSpace::Point;
    const std::uint64_t roll = Roll(mind, world);
    const bool bound = IsBoundIn(&mind, space);
    const double reach = bound           ? reach_.reads / 2
                         : roll % 8 == 0 ? 30
                                         : 0.5 * static_cast<double>(roll / 8 % 8);
    const Point centre = Near(&mind, space, reach_.reads / 2, roll);
    const auto box = detail::MakePoint<Point>(
        [&](std::size_t axis) { return reach + (bound ? 0 : static_cast<double>(axis)); });
    if constexpr (detail::GridPoint<Point>) {
      if (roll % 5 == 0) return Meet(mind, world, space, world.InCell(space, centre), roll);
      const GridNeighbourhood around =
          AnyNeighbourhood(space, static_cast<int>(std::min(reach, 3.0)), roll / 5);
      if (roll % 5 == 1) return Meet(mind, world, space, world.Around(space, centre, around), roll);
      if (roll % 35 == 2) {
        for (const Vector2i& site : world.EmptySites(space, centre, around)) SeeSite(mind, site);
        if (!bound && space.size().prod() > 8) SeeSite(mind, world.RandomEmptySite(space));
      }
    }
    if (roll % 7 == 3) {
      const auto nearest =
          world.Nearest(space, centre, roll / 7 % 4, bound || roll % 2 == 0 ? reach : HUGE_VAL);
      for (const auto& other : nearest) SeeAgent(mind, other);
      return Meet(mind, world, space, nearest, roll);
    }
    const bool round = roll / 64 % 2 == 0;
    Meet(mind, world, space,
         round ? world.Within(space, centre, reach) : world.InBox(space, centre, box), roll);
  }

  // Nearly always reads the same range, so that the engine precomputes grouped reads, and sometimes
  // guesses wrong.
  template <class World, class InSpace>
  [[gnu::noinline]] void LookAround(Mind& mind, World& world, const InSpace& space) const {
    const std::uint64_t roll = Roll(mind, world);
    const typename InSpace::Point here = world.Position(space);
    const auto box =
        detail::MakePoint<typename InSpace::Point>([&](std::size_t) { return sight_; });
    Meet(mind, world, space,
         roll % 31 == 0 ? world.InBox(space, here, box)
                        : world.Within(space, here, roll % 31 == 1 ? 1 : sight_),
         roll);
  }

  template <class World, class InSpace, class Found>
  void Meet(Mind& mind, World& world, const InSpace& space, const Found& found,
            std::uint64_t roll) const {
    std::vector<std::size_t> by_id;
    for (const auto& other : found) {
      mind.order = detail::Mix(mind.order + detail::Raw(other.id()));
      by_id.push_back(by_id.size());
    }
    std::ranges::sort(by_id, {}, [&](std::size_t i) { return found[i].id(); });
    for (const std::size_t i : by_id) {
      SeeAgent(mind, found[i]);
      See(mind, std::bit_cast<std::uint64_t>(found[i].offset.x() + 0.0));
    }
    if (!by_id.empty()) Meddle(mind, world, found[by_id[roll / 128 % by_id.size()]], space);
  }

  template <class World, class InSpace>
  void Move(Mind& mind, World& world, const InSpace& space) const {
    const std::uint64_t roll = Roll(mind, world);
    using Point = typename InSpace::Point;
    const Point step =
        (bounded_ ? detail::ToPoint<Point>(mind.start) : world.Position(space)) + Point::Ones();
    const Badge badge = Renewed(world.PublicState(space), roll / 4);
    if (roll % 4 == 0) world.Publish(space, badge);
    if (roll % 4 == 1 && HasRoom(world, mind, space, step, roll)) world.MoveTo(space, step);
    if (const Point to = Near(&mind, space, reach_.writes, roll);
        roll % 4 == 2 && HasRoom(world, mind, space, to, roll))
      world.Publish(space, badge, to);
    See(mind, static_cast<std::uint64_t>(world.PublicState(space).mark +
                                         100.0 * world.Position(space).x()));
  }

  template <class World>
  void UseValues(Mind& mind, World& world, std::uint64_t deed, std::uint64_t roll) const {
    const Vector2i site = soil.Confine(Near(&mind, soil, reach_.reads / 2, roll));
    if (deed == 0) See(mind, static_cast<std::uint64_t>(world.Read(counter)));
    if (deed == 1 && !IsLimitedIn(&mind, counter)) world.Write(counter, static_cast<int>(roll % 3));
    if (deed == 2 && !IsLimitedIn(&mind, motto))
      world.Write(motto, world.Read(motto).substr(0, roll % 40) + std::to_string(roll % 100));
    if (deed == 3) See(mind, std::hash<std::string>()(world.Read(motto)));
    if (deed == 4) See(mind, static_cast<std::uint64_t>(world.Read(soil, site)));
    if (deed == 5 && MayWrite(&mind, soil, site))
      world.Write(soil, site, static_cast<int>(roll % 3));
    if (deed != 6) return;
    const double radius =
        IsBoundIn(&mind, soil) ? reach_.reads / 2 : 0.75 * static_cast<double>(roll % 5);
    for (const auto& patch : world.Within(soil, site, radius)) {
      See(mind, static_cast<std::uint64_t>(patch.value + 100.0 * (patch.offset.x() + 50)));
      if (roll % 3 == 0 && MayWrite(&mind, soil, patch.site))
        world.Write(soil, patch.site, (patch.value + 1) % 3);
    }
  }

  template <class World>
  void UseSpaces(Mind& mind, World& world, std::uint64_t deed, std::uint64_t roll) const {
    if (deed == 0) Look(mind, world, plane);
    if (deed == 1) Look(mind, world, board);
    if (deed == 2) Look(mind, world, air);
    if (deed == 3 && roll % 6 == 0) world.Die();
    if (deed == 4 && mind.fertility > 0) {
      const Mind child{
          .fertility = --mind.fertility, .memory = mind.memory % 2, .friends = {world.Self()}};
      mind.friends.push_back(SpawnAny(world, &mind, child, roll, 0.3));
    }
    if (deed > 4 && mind.kind == kWalker) Move(mind, world, plane);
    if (deed > 4 && mind.kind == kPiece) Move(mind, world, board);
    if (deed > 4 && mind.kind == kFlyer) Move(mind, world, air);
  }

  template <class World>
  void UseIds(Mind& mind, World& world, std::uint64_t deed, std::uint64_t roll) const {
    if (!roster_) return;
    const AgentId id = roll % 3 == 0    ? mind.friends.back()
                       : roll % 11 == 1 ? world.Self()
                                        : Friend(mind, world);
    std::vector<Candidate> candidates = {{id, 2}};
    if (id != mind.friends[0]) candidates.push_back({mind.friends[0]});
    if (deed == 0) world.Send(id, Ping{1, world.Self()}, Later(roll, 0.5));
    if (deed == 1) world.SendToAny(candidates, Ping{1, world.Self()}, Later(roll, 0.5));
    if (deed == 2)
      world.Send(id, Letter{std::string(roll % 30, 'a') + std::to_string(mind.memory % 3)},
                 Later(roll, 0.5));
    if (deed == 3 && roll % 8 == 0) world.Remove(id);
    if (deed <= 3 || IsBoundIn(&mind, plane)) return;
    if (const auto other = world.Find(*roster_, id)) {
      SeeAgent(mind, *other);
      Meddle(mind, world, *other, plane);
    }
  }

  // Sums at sites, totals, neighbourhoods of a field, and other wake-up methods.
  template <class World>
  void UseExtras(Mind& mind, World& world, std::uint64_t deed, std::uint64_t roll) const {
    // Anyone may add anywhere, and many add to the same few sites.
    const Vector2i anywhere = soil.Confine(Somewhere(soil, roll % 2 == 0 ? roll : roll % 6));
    const Vector2i site =
        IsBoundIn(&mind, soil) || IsBoundIn(&mind, scent) ? Nearby(mind, roll) : anywhere;
    if (deed == 0 && extras.adds) world.Add(soil, anywhere, static_cast<int>(roll / 8 % 3));
    if ((deed == 1 || deed == 2) && extras.adds)
      world.Add(scent, anywhere,
                std::ldexp(static_cast<double>(roll / 8 % 7) / 3 - 1,
                           40 * static_cast<int>(roll / 64 % 5) - 120));
    if (deed == 3) See(mind, std::bit_cast<std::uint64_t>(world.Read(scent, site)));
    if (deed == 4 && !totals.empty())
      See(mind, std::bit_cast<std::uint64_t>(world.Read(totals[roll % totals.size()])));
    if (deed == 5 && mind.kind != kClerk && roll % 3 == 0)
      world.template Wake<&Chaos::OnChime<Context>>(Later(roll, 0.3));
    if (deed != 6) return;
    const int radius = IsBoundIn(&mind, soil) ? static_cast<int>(reach_.reads / 2)
                                              : 1 + static_cast<int>(roll % 2);
    for (const auto& patch : world.Around(soil, site, AnyNeighbourhood(soil, radius, roll / 2))) {
      SeeSite(mind, patch.site);
      See(mind, static_cast<std::uint64_t>(patch.value));
    }
  }

  Vector2i Nearby(const Mind& mind, std::uint64_t roll) const {
    const double distance = reach_.reads / 2;
    return soil.Confine(IsBoundIn(&mind, soil) ? Near(&mind, soil, distance, roll)
                                               : Near(&mind, scent, distance, roll));
  }

  // `own_kind` is that of the network's agents. `find` gives one by its id.
  template <class World, class InNetwork, class Find>
  void UseNetwork(Mind& mind, World& world, const InNetwork& network, int own_kind, Find find,
                  std::uint64_t deed) const {
    const std::uint64_t roll = Roll(mind, world);
    const AgentId one = mind.kind == own_kind && roll % 4 != 0 ? world.Self() : Friend(mind, world);
    const auto links = roll / 4 % 3 == 0 ? world.InLinks(network, one) : world.Links(network, one);
    const AgentId other = !links.empty() && deed != 1 ? links.id(roll / 16 % links.size())
                          : roll / 16 % 2 == 0        ? mind.friends.back()
                                                      : Friend(mind, world);
    if (deed == 0) {
      for (const auto& linked : links) {
        See(mind, detail::Raw(linked.id()) + static_cast<std::uint64_t>(linked->mark));
        if constexpr (!std::is_empty_v<typename InNetwork::Value>)
          See(mind, static_cast<std::uint64_t>(linked.link.age));
      }
      mind.friends.push_back(other);
    }
    See(mind, links.size() + (world.FindLink(network, other, one) ? 100 : 0));
    if (IsLimitedIn(&mind, network)) return;
    const bool careless = failure_chance_ > 0 && roll / 1024 % 16 == 0;
    if ((deed == 1 || deed == 2) && (careless || (one != other && find(one) && find(other))))
      world.Link(network, one, other, BondOf<InNetwork>(roll / 64));
    if (deed == 3 && roll % 2 == 0)
      world.Unlink(network, roll % 6 == 0 ? other : one, roll % 6 == 0 ? one : other);
    See(mind, world.Links(network, other).size());
  }

  template <class World>
  void UseClub(Mind& mind, World& world, std::uint64_t deed, std::uint64_t roll) const {
    if (roads && roster_ && deed < 4 && (roll % 3 == 0 || mind.kind == kWalker)) {
      return UseNetwork(
          mind, world, *roads, kWalker, [&](AgentId id) { return world.Find(*roster_, id); }, deed);
    }
    if (!club) return;
    const auto find = [&](AgentId id) { return world.Find(*club, id); };
    if (ties && deed < 4) return UseNetwork(mind, world, *ties, kMember, find, deed);
    if (deed == 4 && mind.kind == kMember) {
      world.Publish(*club, BadgeOf(roll));
      See(mind, static_cast<std::uint64_t>(world.PublicState(*club).mark));
    }
    if (deed == 5 && roll % 3 == 0 && ties && member_ && mind.kind == kMember &&
        mind.fertility > 0 && find(world.Self())) {
      const Mind child{.kind = kMember, .fertility = --mind.fertility, .friends = {world.Self()}};
      mind.friends.push_back(world.Spawn(*member_, child, BadgeOf(roll), Later(roll, 0.3)));
      world.Link(*ties, mind.friends.back(), world.Self(), Bond{1, 2});
    }
    if (const auto other = deed > 4 ? find(Friend(mind, world)) : std::nullopt) {
      See(mind, static_cast<std::uint64_t>((*other)->mark));
      if (IsLimitedIn(&mind, *club)) return;
      if (roll % 8 == 0) world.Remove(*other);
      if (roll % 8 > 4) world.Alter(*other, BadgeOf(roll / 8));
    }
  }

  // The typed loops would otherwise each compile a copy of it, which takes many minutes.
  template <class World>
  [[gnu::noinline]] void Act(Mind& mind, World& world) const {
    for (int left = world.random().Below(7); left > 0; --left) {
      const std::uint64_t deed = Roll(mind, world) % 35;
      const std::uint64_t roll = Roll(mind, world);
      if (roll % 199 == 0) world.Think(100);  // long enough for the attempt to be abandoned
      if ((abilities_ >> deed & 1) == 0) continue;
      if (deed / 7 == 0) UseValues(mind, world, deed % 7, roll);
      if (deed / 7 == 1) UseSpaces(mind, world, deed % 7, roll);
      if (deed / 7 == 2) UseIds(mind, world, deed % 7, roll);
      if (deed / 7 == 3) UseExtras(mind, world, deed % 7, roll);
      if (deed / 7 == 4) UseClub(mind, world, deed % 7, roll);
      world.Add(deeds, static_cast<double>(roll % 4));
    }
    world.Log(std::to_string(world.Now().value) + " " + std::to_string(detail::Raw(world.Self())) +
              " " + std::to_string(mind.memory));
    if (static_cast<double>(Roll(mind, world) % 1000) < 1000 * failure_chance_)
      throw std::runtime_error("bad luck");
  }
};

}  // namespace pdesmas::testing
