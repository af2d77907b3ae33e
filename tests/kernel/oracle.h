// The reference executor, which defines what a run means as plainly as possible: one sorted map of
// cycles, maps of values, and brute-force range reads. It shares keys, random streams and distances
// with the engine, and nothing else.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "core/text.h"
#include "tests/kernel/chaos.h"
#include "tests/support/result.h"

namespace pdesmas::testing {

class Oracle {
  using Key = detail::Key;
  using Coordinates = detail::Coordinates;
  using StoreId = detail::StoreId;

  struct Body {
    Coordinates position;
    Badge badge;
  };
  struct Agent {
    Mind mind;
    std::optional<StoreId> space{};
    bool alive = true;
    // What the agent sees of itself, and what it last wrote.
    Body own{};
    Body written{};
  };

 public:
  template <class Point>
  struct Other {
    AgentId name;
    Body body;
    Point offset;
    AgentId id() const { return name; }
    Point position() const { return detail::ToPoint<Point>(body.position); }
    const Badge* operator->() const { return &body.badge; }
  };

  Oracle(const Chaos& model, std::uint64_t seed)
      : model_(model), origin_(detail::OriginKey(seed)), random_(origin_), lineage_(origin_) {}

  Result Run(double until) {
    model_.Begin(*this);
    starting_ = false;
    bool stopped = false;
    for (int time = 0; time <= until && !stopped; ++time) {
      RunUntil(time);
      if (!result_.failure.empty())
        return {.lines = result_.lines,
                .samples = result_.samples,
                .lists = result_.lists,
                .frames = result_.frames,
                .failure = result_.failure};
      Sample(time);
      const auto& stops = model_.definition().stop_condition;
      stopped = stops && stops(std::span(result_.samples.back()).subspan(1));
    }
    ListAgents();
    result_.events_left &= !stopped;
    return result_;
  }

  Random& random() { return random_; }
  Time Now() const { return key_.time; }
  AgentId Self() const { return key_.agent; }
  void SetNextId(std::int64_t id) { next_id_ = static_cast<std::uint64_t>(id); }
  void Add(Tally /*tally*/, double amount) { tally_ += amount; }
  void Log(const std::string& line) { result_.lines.push_back(line); }

  void Think(double /*microseconds*/) {}
  void Remember(const Mind& /*mind*/) {}
  void SendToAny(const std::vector<Candidate>& candidates, const Ping& ping, When when) {
    Send(detail::Offer::Draw(candidates, random_).holder(), ping, when);
  }
  void Wake(When when) { ScheduleWake(Self(), when, lineage_); }
  void Send(AgentId to, const Ping& ping, When when) {
    Schedule(to, when, lineage_, {[=, this](Mind& mind) { model_.OnPing(mind, ping, *this); }});
  }
  void Send(AgentId to, const Letter& letter, When when) {
    Schedule(to, when, lineage_, {[=, this](Mind& mind) { model_.OnLetter(mind, letter, *this); }});
  }

  AgentId Spawn(Kind<Mind> kind, const Mind& mind, When when) {
    return Create(kind.id(), mind, when);
  }
  template <class InSpace>
  AgentId Spawn(Kind<Mind, InSpace> kind, const Mind& mind, Badge badge,
                const typename InSpace::Point& at, When when) {
    const AgentId id = Create(kind.id(), mind, when);
    Agent& agent = agents_.at(id);
    const StoreId space = model_.definition().kind(kind.id()).space.value_or(StoreId{});
    agent.space = space;
    agent.own = agent.written = {Spec(space).geometry.Confined(detail::ToCoordinates(at)), badge};
    Change(space, [this, id, body = agent.own] { listed_[id] = body; });
    return id;
  }

  int Read(Variable<int> /*variable*/) const { return counter_; }
  std::string Read(Variable<std::string> /*variable*/) const { return motto_; }
  int Read(const Field<int>& /*field*/, const Vector2i& site) const {
    const auto found = soil_.find({site.x(), site.y()});
    return found == soil_.end() ? Chaos::SoilAtStart(site) : found->second;
  }
  void Write(Variable<int> variable, int value) {
    Change(variable.id(), [=, this] { counter_ = value; });
  }
  void Write(Variable<std::string> variable, const std::string& value) {
    Change(variable.id(), [=, this] { motto_ = value; });
  }
  void Write(const Field<int>& field, const Vector2i& site, int value) {
    Change(field.id(), [=, this] { soil_[{site.x(), site.y()}] = value; });
  }
  std::vector<Patch<Field<int>>> Within(const Field<int>& field, const Vector2i& centre,
                                        double radius) const {
    std::vector<Patch<Field<int>>> patches;
    for (int i = 0; i < field.size().prod(); ++i) {
      const Vector2i site(i % field.size().x(), i / field.size().x());
      const Vector2i offset = field.Offset(centre, site);
      if (offset.squaredNorm() <= radius * radius)
        patches.push_back({site, offset, Read(field, site)});
    }
    return patches;
  }

  template <class Point>
  Point Position(const Space<Badge, Point>& /*space*/) const {
    return detail::ToPoint<Point>(agents_.at(Self()).own.position);
  }
  template <class Point>
  Badge PublicState(const Space<Badge, Point>& /*space*/) const {
    return agents_.at(Self()).own.badge;
  }
  template <class Point>
  void Publish(const Space<Badge, Point>& /*space*/, Badge badge,
               const std::type_identity_t<Point>& at) {
    Place(Self(), {detail::ToCoordinates(at), badge});
  }
  template <class Point>
  void Publish(const Space<Badge, Point>& /*space*/, Badge badge) {
    Place(Self(), {agents_.at(Self()).written.position, badge});
  }
  template <class Point>
  void MoveTo(const Space<Badge, Point>& space, const std::type_identity_t<Point>& at) {
    Publish(space, agents_.at(Self()).written.badge, at);
  }

  template <class Point>
  std::vector<Other<Point>> Within(const Space<Badge, Point>& space, const Point& centre,
                                   double radius) const {
    return Search(space, centre, [=](const Coordinates& d) {
      return d[0] * d[0] + d[1] * d[1] + d[2] * d[2] <= radius * radius;
    });
  }
  template <class Point>
  std::vector<Other<Point>> InBox(const Space<Badge, Point>& space, const Point& centre,
                                  const Point& reach) const {
    return Search(space, centre, [&](const Coordinates& d) {
      return (detail::ToPoint<Point>(d).array().abs() <= reach.array()).all();
    });
  }
  auto InCell(const Space<Badge, Vector2i>& grid, const Vector2i& site) const {
    return InBox(grid, site, Vector2i(0, 0));
  }

  std::optional<Other<Vector2d>> Find(Roster<Space<Badge>> /*roster*/, AgentId id) const {
    if (!listed_.contains(id) || agents_.at(id).space != model_.plane.id()) return std::nullopt;
    return Other<Vector2d>{id, listed_.at(id), Vector2d::Zero()};
  }

  template <class Point>
  void Alter(const Other<Point>& other, Badge badge, const Point& at) {
    Place(other.id(), {detail::ToCoordinates(at), badge});
  }
  template <class Point>
  void Alter(const Other<Point>& other, Badge badge) {
    Alter(other, badge, other.position());
  }
  template <class Point>
  void Remove(const Other<Point>& other) {
    if (other.id() == Self()) agents_.at(Self()).alive = false;
    Unlist(other.id());
  }
  void Remove(AgentId id) {
    Schedule(id, After(0), lineage_, {[this](Mind&) { Die(); }, false});
  }
  void Die() {
    agents_.at(Self()).alive = false;
    Unlist(Self());
  }

 private:
  struct Cycle {
    std::function<void(Mind&)> run;
    bool counts = true;
  };

  const detail::StoreSpec& Spec(StoreId store) const { return model_.definition().store(store); }
  bool IsAlive(AgentId id) const { return agents_.contains(id) && agents_.at(id).alive; }

  void Schedule(AgentId to, When when, detail::Lineage& lineage, const Cycle& cycle) {
    Key key = when.Resolve(key_);
    if (!starting_ && key.SameInstant(key_)) key.stage = key_.stage + 1;
    cycles_[{key.time, key.stage, lineage.NextTie(to), to}] = cycle;
  }
  void ScheduleWake(AgentId id, When when, detail::Lineage& lineage) {
    Schedule(id, when, lineage, {[this](Mind& mind) { model_.OnWake(mind, *this); }});
  }

  AgentId Create(detail::KindId kind, const Mind& mind, When when) {
    const AgentId id = starting_ ? AgentId{next_id_++} : lineage_.NextId(detail::Raw(kind));
    detail::Lineage own({Time(0), 0, origin_.tie, id});
    ScheduleWake(id, when, starting_ ? own : lineage_);
    agents_[id] = {mind};
    return id;
  }

  void Change(StoreId store, const std::function<void()>& write) {
    if (Spec(store).deferred && !starting_) {
      deferred_.push_back(write);
    } else {
      write();
    }
  }

  void Place(AgentId id, Body body) {
    Agent& agent = agents_.at(id);
    const StoreId space = agent.space.value_or(StoreId{});
    body.position = Spec(space).geometry.Confined(body.position);
    if (id == Self()) agent.written = body;
    Change(space, [this, &agent, id, body] {
      agent.own = agent.written = body;
      if (listed_.contains(id)) listed_[id] = body;
    });
  }

  void Unlist(AgentId id) {
    if (const auto space = agents_.at(id).space) {
      Change(*space, [this, id] {
        listed_.erase(id);
        agents_.at(id).alive = false;
      });
    }
  }

  template <class Point, class Covers>
  std::vector<Other<Point>> Search(const Space<Badge, Point>& space, const Point& centre,
                                   Covers covers) const {
    const detail::Geometry& geometry = space.geometry();
    const Coordinates from = detail::ToCoordinates(geometry.torus ? space.Confine(centre) : centre);
    std::vector<Other<Point>> found;
    for (const auto& [id, body] : listed_) {
      const Coordinates offset = geometry.Offset(from, body.position);
      if (id != Self() && agents_.at(id).space == space.id() && covers(offset)) {
        found.push_back({id, body, detail::ToPoint<Point>(offset)});
      }
    }
    return found;
  }

  void EndInstant() {
    for (const auto& write : std::exchange(deferred_, {})) write();
  }

  void RunUntil(double time) {
    while (!cycles_.empty() && cycles_.begin()->first.time <= Time(time) &&
           result_.failure.empty()) {
      const auto next = cycles_.extract(cycles_.begin());
      if (!next.key().SameInstant(key_)) EndInstant();
      key_ = next.key();
      if (IsAlive(Self())) RunCycle(next.mapped());
    }
    EndInstant();
  }

  void RunCycle(const Cycle& cycle) {
    random_ = Random(key_);
    lineage_ = detail::Lineage(key_);
    Mind& mind = agents_.at(Self()).mind;
    try {
      cycle.run(mind);
      result_.counters.executed += cycle.counts ? 1 : 0;
    } catch (const std::runtime_error& error) {
      result_.failure = "agent " + std::to_string(detail::Raw(Self())) + " (agent" +
                        std::to_string(mind.kind) + ") at time " +
                        detail::FormatNumber(Now().value) + ": " + error.what();
    }
  }

  void Sample(double time) {
    double soil = 0;
    auto& [shown, pixels] = result_.frames[time];
    for (const auto& patch : Within(model_.soil, {0, 0}, 1000)) {
      soil += patch.value;
      pixels[{model_.soil.id(), patch.site.y() * model_.soil.size().x() + patch.site.x()}] =
          patch.value;
    }
    double marks = 0;
    double pieces = 0;
    for (const auto& [id, body] : listed_) {
      if (agents_.at(id).space == model_.plane.id()) marks += body.badge.mark;
      if (agents_.at(id).space == model_.board.id()) ++pieces;
      shown[id] = NumbersOf(id);
    }
    result_.lists[time] = shown;
    result_.samples.push_back({time, static_cast<double>(counter_), soil, marks, pieces, tally_});
  }

  std::vector<double> NumbersOf(AgentId id) const {
    const std::optional<StoreId> space = agents_.at(id).space;
    if (!space) return {};
    const auto& [position, badge] = listed_.at(id);
    std::vector<double> numbers(position.begin(),
                                position.begin() + Spec(*space).geometry.dimensions);
    numbers.insert(numbers.end(),
                   {static_cast<double>(badge.colour), static_cast<double>(badge.mark)});
    return numbers;
  }

  void ListAgents() {
    for (const auto& [id, agent] : agents_) {
      if (agent.alive) result_.agents[id] = NumbersOf(id);
    }
    result_.events_left =
        std::ranges::any_of(cycles_, [&](const auto& cycle) { return IsAlive(cycle.first.agent); });
  }

  const Chaos& model_;
  Key origin_;
  bool starting_ = true;
  std::uint64_t next_id_ = 0;

  std::map<Key, Cycle> cycles_;
  Key key_;
  Random random_;
  detail::Lineage lineage_;

  std::map<AgentId, Agent> agents_;
  std::map<AgentId, Body> listed_;
  int counter_ = 0;
  std::string motto_ = "none";
  std::map<std::pair<int, int>, int> soil_;
  double tally_ = 0;
  std::vector<std::function<void()>> deferred_;

  Result result_;
};

}  // namespace pdesmas::testing
