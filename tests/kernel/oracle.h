// The reference executor, which defines what a run means as plainly as possible: one sorted map of
// cycles, maps of values, and brute-force range reads. It shares keys, random streams and distances
// with the engine, and nothing else.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>

#include "core/text.h"
#include "tests/kernel/chaos.h"
#include "tests/kernel/oracle_parts.h"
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

  template <class State>
  struct Linked : Other<Vector2d> {
    State link;
  };
  template <class State>
  struct LinkList : std::vector<Linked<State>> {
    AgentId id(std::size_t index) const { return this->at(index).name; }
  };

  Oracle(const Chaos& model, std::uint64_t seed)
      : model_(model),
        seed_(seed),
        origin_(detail::OriginKey(seed, HashOf(model.born_ids()))),
        random_(detail::OriginKey(seed)),
        lineage_(origin_) {
    for (const Vector2i& site : plain::SitesOf(model.soil)) soil_[site] = Chaos::SoilAtStart(site);
  }

  // How many steps of some tenths have landed elsewhere than their plain sum.
  std::uint64_t rounded_steps() const { return rounded_steps_; }

  Result Run(double until) {
    model_.Begin(*this);
    starting_ = false;
    LandSums();
    bool stopped = false;
    for (int time = 0; time <= until && !stopped; ++time) {
      RunUntil(time);
      if (!result_.failure.empty())
        return {.lines = result_.lines,
                .samples = result_.samples,
                .lists = result_.lists,
                .frames = result_.frames,
                .shown_links = result_.shown_links,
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
  Phase CurrentPhase() const { return key_.phase(); }
  void SetNextId(std::int64_t id) { next_id_ = static_cast<std::uint64_t>(id); }
  void Add(Tally /*tally*/, double amount) {
    tally_ += amount;
    additions_.emplace_back(key_.time.value, amount);
  }
  void Log(const std::string& line) { result_.lines.push_back(line); }

  void Think(double /*microseconds*/) {}
  void Remember(const Mind& /*mind*/) {}
  void SendToAny(const std::vector<Candidate>& candidates, const Ping& ping, When when) {
    Send(detail::Offer::Draw(candidates, random_).holder(), ping, when);
  }
  void Wake(When when) { ScheduleWake(Self(), when, lineage_); }
  template <auto kMethod>
  void Wake(When when) {
    Schedule(Self(), when, lineage_, {[this](Mind& mind) { model_.OnChime(mind, *this); }});
  }
  void Send(AgentId to, const Ping& ping, When when) {
    Schedule(to, when, lineage_, {[=, this](Mind& mind) { model_.OnPing(mind, ping, *this); }});
  }
  void Send(AgentId to, const Letter& letter, When when) {
    Schedule(to, when, lineage_, {[=, this](Mind& mind) { model_.OnLetter(mind, letter, *this); }});
  }

  AgentId Spawn(Kind<Mind> kind, const Mind& mind, When when) {
    return Create(kind.id(), mind, when);
  }
  AgentId Spawn(Kind<Mind, Chaos::Club> kind, const Mind& mind, Badge badge, When when) {
    return Spawn(kind, mind, badge, Nowhere{}, when);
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
    touched_.push_back(id);
    born_.insert(id);
    return id;
  }

  int Read(Variable<int> /*variable*/) const { return counter_; }
  std::string Read(Variable<std::string> /*variable*/) const { return motto_; }
  int Read(const Field<int>& /*field*/, const Vector2i& site) const { return soil_[site]; }
  double Read(const Field<double>& /*field*/, const Vector2i& site) const { return scent_[site]; }
  double Read(Total<> total) const { return totals_.at(detail::Raw(total.id())); }
  void Add(const Field<int>& /*field*/, const Vector2i& site, int amount) {
    soil_sums_[{site.x(), site.y()}] += amount;
  }
  void Add(const Field<double>& /*field*/, const Vector2i& site, double amount) {
    scent_sums_[{site.x(), site.y()}].push_back(amount);
  }
  void Write(Variable<int> variable, int value) {
    Change(variable.id(), [=, this] { counter_ = value; });
  }
  void Write(Variable<std::string> variable, const std::string& value) {
    Change(variable.id(), [=, this] { motto_ = value; });
  }
  void Write(const Field<int>& field, const Vector2i& site, int value) {
    Change(field.id(), [=, this] { soil_[site] = value; });
  }
  std::vector<Patch<Field<int>>> Within(const Field<int>& field, const Vector2i& centre,
                                        double radius) const {
    std::vector<Patch<Field<int>>> patches;
    for (const Vector2i& site : plain::SitesOf(field)) {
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
  template <detail::AnyPoint Point>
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

  auto Find(Roster<Space<Badge>> /*roster*/, AgentId id) const {
    return FindIn(model_.plane.id(), id);
  }
  auto Find(const Chaos::Club& club, AgentId id) const { return FindIn(club.id(), id); }

  template <class Point>
  std::vector<Other<Point>> Nearest(const Space<Badge, Point>& space, const Point& centre,
                                    std::size_t count, double radius) const {
    std::vector<Other<Point>> found = Within(space, centre, radius);
    std::ranges::stable_sort(found, {}, [](const Other<Point>& other) {
      const auto [x, y, z] = detail::ToCoordinates(other.offset);
      return x * x + y * y + z * z;
    });
    found.resize(std::min(count, found.size()));
    return found;
  }
  auto Around(const Space<Badge, Vector2i>& grid, const Vector2i& centre,
              const GridNeighbourhood& around) const {
    return Search(grid, centre, [&](const Coordinates& d) {
      return plain::IsAroundOn(grid, around, centre, detail::ToPoint<Vector2i>(d));
    });
  }
  auto Around(const Field<int>& field, const Vector2i& centre,
              const GridNeighbourhood& around) const {
    auto patches = Within(field, centre, 2 * around.radius);
    std::erase_if(patches, [&](const auto& patch) {
      return !plain::IsAroundOn(field, around, centre, patch.offset);
    });
    return patches;
  }
  std::vector<Vector2i> EmptySites(const Space<Badge, Vector2i>& grid, const Vector2i& centre,
                                   const GridNeighbourhood& around) const {
    std::vector<Vector2i> sites = EmptySites(grid);
    std::erase_if(sites, [&](const Vector2i& site) {
      return !plain::IsAroundOn(
          grid, around, centre,
          grid.geometry().torus ? grid.Offset(centre, site) : Vector2i(site - centre));
    });
    return sites;
  }
  Vector2i RandomEmptySite(const Space<Badge, Vector2i>& grid) {
    const std::vector<Vector2i> empty = EmptySites(grid);
    for (int left = std::min(grid.size().prod(), 4096); left > 0; --left) {
      Vector2i site{random_.Below(grid.size().x()), random_.Below(grid.size().y())};
      if (std::ranges::count(empty, site) > 0) return site;
    }
    if (empty.empty()) throw std::runtime_error("no site of 'board' is empty");
    return random_.Pick(empty);
  }

  template <class InSpace, class State>
  LinkList<State> Links(const NetworkOf<InSpace, State>& network, AgentId node,
                        bool incoming = false) const {
    LinkList<State> list;
    for (const auto& [id, body] : listed_) {
      if (const auto state = incoming ? FindLink(network, id, node) : FindLink(network, node, id))
        list.push_back({{id, body, Vector2d::Zero()}, *state});
    }
    return list;
  }
  template <class InNetwork>
  auto InLinks(const InNetwork& network, AgentId node) const {
    return Links(network, node, true);
  }
  template <class InSpace, class State>
  std::optional<State> FindLink(const NetworkOf<InSpace, State>& network, AgentId from,
                                AgentId to) const {
    const auto found = links_.find(NameOfLink(network.id(), from, to));
    if (found == links_.end()) return std::nullopt;
    if constexpr (std::is_empty_v<State>) {
      return State{};
    } else {
      return found->second;
    }
  }
  template <class InSpace, class State>
  void Link(const NetworkOf<InSpace, State>& network, AgentId from, AgentId to, State state) {
    const StoreId space = Spec(network.id()).nodes;
    for (const AgentId id : {from, to}) {
      const bool is_known = Spec(space).deferred && (id == Self() || born_.contains(id)) &&
                            agents_.at(id).space == space;
      if (!is_known && !FindIn(space, id))
        throw std::runtime_error("it links agent " + Text(id) +
                                 ", which is not alive in the space '" + Spec(space).name + "'");
    }
    if (from == to) throw std::runtime_error("it links agent " + Text(from) + " to itself");
    Bond bond;
    if constexpr (!std::is_empty_v<State>) bond = state;
    Change(network.id(),
           [=, this, name = NameOfLink(network.id(), from, to)] { links_[name] = bond; });
  }
  template <class InNetwork>
  void Unlink(const InNetwork& network, AgentId from, AgentId to) {
    Change(network.id(), [this, name = NameOfLink(network.id(), from, to)] { links_.erase(name); });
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

  static std::string Text(AgentId id) { return std::to_string(detail::Raw(id)); }
  std::optional<Other<Vector2d>> FindIn(StoreId space, AgentId id) const {
    if (!listed_.contains(id) || agents_.at(id).space != space) return std::nullopt;
    return Other<Vector2d>{id, listed_.at(id), Vector2d::Zero()};
  }
  Result::LinkName NameOfLink(StoreId network, AgentId from, AgentId to) const {
    return from < to || Spec(network).directed ? std::tuple(network, from, to)
                                               : std::tuple(network, to, from);
  }
  std::vector<Vector2i> EmptySites(const Space<Badge, Vector2i>& grid) const {
    plain::Values<int> agents{grid};
    for (const auto& [id, body] : listed_) {
      if (id != Self() || starting_) {
        if (agents_.at(id).space == grid.id()) ++agents[detail::ToPoint<Vector2i>(body.position)];
      }
    }
    if (!starting_ && agents_.at(Self()).space == grid.id()) ++agents[Position(grid)];
    std::vector<Vector2i> sites = plain::SitesOf(grid);
    std::erase_if(sites, [&](const Vector2i& site) { return agents[site] > 0; });
    return sites;
  }

  // Checks the running agent first, and then the others in the order in which it changed them.
  void RequireOnePerSite() const {
    const detail::StoreSpec& board = Spec(model_.board.id());
    if (!board.one_per_site) return;
    std::vector<AgentId> order{Self()};
    for (const AgentId id : touched_) {
      if (std::ranges::count(order, id) == 0) order.push_back(id);
    }
    const auto is_piece = [&](AgentId id) { return FindIn(model_.board.id(), id).has_value(); };
    for (const AgentId id : order) {
      if (!is_piece(id)) continue;
      const Coordinates site = listed_.at(id).position;
      if (id == Self() ? site == start_ : !moved_.contains(id) && !born_.contains(id)) continue;
      // Those that the cycle has not changed come first, and the running agent last.
      std::vector<AgentId> holders;
      for (const auto& [other, body] : listed_) {
        if (other != id && is_piece(other) && body.position == site) holders.push_back(other);
      }
      if (holders.empty()) continue;
      const AgentId holder = std::ranges::min(holders, {}, [&](AgentId other) {
        return other == Self()
                   ? order.size()
                   : static_cast<std::size_t>(std::ranges::find(order, other) - order.begin()) %
                         order.size();
      });
      throw std::runtime_error(
          (id == Self() ? "it moves to" : "it puts agent " + Text(id) + " on") + " the site " +
          board.geometry.Format(site) + " of 'board', which holds agent " + Text(holder) +
          " and has room for only one");
    }
  }

  static std::uint64_t HashOf(const std::vector<AgentId>& ids) {
    std::uint64_t sum = 0;
    for (const AgentId id : ids) sum += detail::Mix(detail::Raw(id));
    return sum;
  }

  const detail::StoreSpec& Spec(StoreId store) const { return model_.definition().store(store); }
  bool IsAlive(AgentId id) const { return agents_.contains(id) && agents_.at(id).alive; }

  void Schedule(AgentId to, When when, detail::Lineage& lineage, const Cycle& cycle) {
    Key key = when.Resolve(key_);
    if (!starting_ && key.SameInstant(key_)) key.stage = key_.stage + 1;
    const double plain = key_.time.value + 0.1 * std::round(10 * (key.time - key_.time));
    if (key.time.value != plain && std::abs(key.time.value - plain) < 1e-14) ++rounded_steps_;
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
    if (model_.extras.repeat && mind.kind != Chaos::kFlyer && mind.kind != Chaos::kClerk) {
      const Key born = starting_ ? Key{Time(-1), 0, origin_.tie, id} : key_.JustAfter(id);
      ScheduleChime(*model_.extras.repeat, born, detail::Lineage(born).NextTie(id));
    }
    return id;
  }

  void ScheduleChime(const Interval& interval, const Key& after, std::uint64_t tie) {
    const Key next = plain::NextInstant(interval, after);
    cycles_[{next.time, next.stage, tie, after.agent}] = {[=, this](Mind& mind) {
      ScheduleChime(interval, key_, lineage_.NextTie(Self()));
      model_.OnChime(mind, *this);
    }};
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
    touched_.push_back(id);
    if (body.position != agent.own.position) moved_.insert(id);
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
      touched_.push_back(id);
      if (!Spec(*space).deferred) CutLinksOfTheDead();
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

  void CutLinksOfTheDead() {
    std::erase_if(links_, [&](const auto& link) {
      const auto [network, from, to] = link.first;
      return !listed_.contains(from) || !listed_.contains(to);
    });
  }

  void LandSums() {
    for (const auto& [site, sum] : std::exchange(soil_sums_, {}))
      soil_[{site.first, site.second}] += sum;
    for (auto& [site, terms] : std::exchange(scent_sums_, {})) {
      double& value = scent_[{site.first, site.second}];
      terms.push_back(value);
      value = plain::Sum(terms);
    }
  }

  template <class T, class Rule>
  void RunRule(std::uint64_t number, plain::Values<T>& values, Rule rule) {
    const plain::Values<T> before = values;
    for (std::uint64_t index = 0; const Vector2i& site : plain::SitesOf(before.grid)) {
      const Random stream(
          {instant_.time, 0, detail::OriginKey(seed_, ~number).tie, AgentId{index++}});
      try {
        values[site] = rule(plain::Site<T>{before, scent_, totals_, site, instant_.time, stream});
      } catch (const std::runtime_error& error) {
        result_.failure = "the rule for 'soil' at the site " +
                          before.grid.geometry().Format(detail::ToCoordinates(site)) +
                          " and time " + detail::FormatNumber(instant_.time.value) + ": " +
                          error.what();
        return;
      }
    }
  }

  void RunInstant(const Key& instant) {
    const Extras& extras = model_.extras;
    const auto is_due =
        [&, last = std::exchange(instant_, instant)](const std::optional<Interval>& interval) {
          return interval && plain::NextInstant(*interval, last) == instant;
        };
    if (extras.reads_totals) {
      totals_[0] = tally_;
      totals_[1] = plain::Sum(
          TermsOf(model_.plane.id(), [](const Agent& agent) { return agent.own.badge.mark; }));
      totals_[2] = plain::Sum(scent_.all);
    }
    if (is_due(extras.bulletin) || (extras.bulletin && instant == Key()))
      totals_.back() = plain::Quantile(WisdomIn(model_.plane.id()), extras.fraction);
    if (is_due(extras.restarts)) tally_ = 0;
    while (!cycles_.empty() && cycles_.begin()->first.SameInstant(instant) &&
           result_.failure.empty()) {
      const auto next = cycles_.extract(cycles_.begin());
      key_ = next.key();
      if (IsAlive(Self())) RunCycle(next.mapped());
    }
    if (!result_.failure.empty()) return;
    for (const auto& write : std::exchange(deferred_, {})) write();
    CutLinksOfTheDead();
    LandSums();
    if (is_due(extras.rule)) RunRule(0, soil_, [&](const auto& site) { return model_.Till(site); });
    if (is_due(extras.diffusion)) {
      RunRule(1, scent_, [&](const auto& site) {
        return plain::Diffused(site, extras.diffusion_around, Chaos::kShare, Chaos::kDecay);
      });
    }
  }

  void RunUntil(double time) {
    while (result_.failure.empty()) {
      Key next = instant_ < Key()  ? Key()
                 : cycles_.empty() ? Key::Last()
                                   : cycles_.begin()->first.InstantStart();
      for (const auto& interval : {model_.extras.rule, model_.extras.diffusion,
                                   model_.extras.bulletin, model_.extras.restarts}) {
        if (interval) next = std::min(next, plain::NextInstant(*interval, instant_));
      }
      if (next.time > Time(time)) return;
      RunInstant(next);
    }
  }

  // The terms of a space's agents, without those that are empty.
  std::vector<double> TermsOf(
      StoreId space, const std::function<std::optional<double>(const Agent&)>& term) const {
    std::vector<double> terms;
    for (const auto& [id, body] : listed_) {
      if (const auto value = term(agents_.at(id)); value && agents_.at(id).space == space)
        terms.push_back(*value);
    }
    return terms;
  }
  std::vector<double> WisdomIn(StoreId space) const {
    return TermsOf(space, [](const Agent& agent) { return Chaos::Wisdom(agent.mind); });
  }

  void AddStatistics(std::vector<double>& row) const {
    const auto add = [&](double value) { row.push_back(std::isnan(value) ? -1 : value); };
    const auto count = [&](const auto& items, auto counts) {
      add(static_cast<double>(std::ranges::count_if(items, counts)));
    };
    const auto mark = [](const Agent& agent) { return agent.own.badge.mark; };
    const auto dull = [](const Agent& agent) { return Chaos::MarkIfDull(agent.own.badge); };
    add(plain::Sum(scent_.all));
    if (model_.ties) {
      count(links_,
            [&](const auto& link) { return std::get<StoreId>(link.first) == model_.ties->id(); });
      add(0);
      for (const auto& [name, bond] : links_) row.back() += bond.age;
    }
    if (model_.roads)
      count(links_,
            [&](const auto& link) { return std::get<StoreId>(link.first) == model_.roads->id(); });
    if (model_.club) add(plain::Sum(TermsOf(model_.club->id(), mark)));
    if (model_.extras.statistics) {
      std::vector<double> soil(soil_.all.begin(), soil_.all.end());
      std::ranges::sort(soil);
      const std::vector<double> marks = TermsOf(model_.plane.id(), mark);
      const std::vector<double> pieces = TermsOf(model_.board.id(), dull);
      add(plain::Variance(soil));
      add(plain::Quantile(TermsOf(model_.plane.id(), dull), 0));
      add(plain::Quantile(scent_.all, 1));
      add(pieces.empty() ? NAN : plain::Sum(pieces) / static_cast<double>(pieces.size()));
      add(Chaos::Weighted(soil));
      add(static_cast<double>(marks.size()));
      for (const double bin : {1, 2, 3})
        count(soil, [=](double value) { return std::clamp(value, 1.0, 3.0) == bin; });
      for (const double shade : {0, 1, 2})
        count(marks, [=](double value) { return value == shade; });
    }
    if (model_.extras.held_statistics) {
      add(plain::Sum(WisdomIn(model_.board.id())));
      add(plain::Quantile(WisdomIn(model_.plane.id()), model_.extras.fraction));
      add(plain::Quantile(scent_.all, 0.5));
    }
  }

  void RunCycle(const Cycle& cycle) {
    random_ = Random(key_);
    lineage_ = detail::Lineage(key_);
    Mind& mind = agents_.at(Self()).mind;
    start_ = agents_.at(Self()).own.position;
    touched_.clear();
    moved_.clear();
    born_.clear();
    try {
      cycle.run(mind);
      RequireOnePerSite();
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
    for (const auto& [name, bond] : links_) result_.shown_links[time].insert(name);
    result_.samples.push_back(
        {time, static_cast<double>(counter_), soil, marks, pieces, SampledTally(time)});
    AddStatistics(result_.samples.back());
  }

  // What was added since the last restart, or since the sample before that, but for at most one
  // interval before the sample that follows the restart.
  double SampledTally(double time) const {
    double from = -1;
    if (const std::optional<Interval>& restarts = model_.extras.restarts;
        restarts && restarts->first <= time) {
      const double last =
          restarts->first + std::floor((time - restarts->first) / restarts->step) * restarts->step;
      from = std::ceil(last) - std::min(restarts->step, 1.0);
    }
    double sum = 0;
    for (const auto& [at, amount] : additions_) sum += at > from ? amount : 0;
    return sum;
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
    for (const auto& [name, bond] : links_) result_.links.insert(name);
    result_.events_left =
        model_.extras.rule || model_.extras.diffusion ||
        std::ranges::any_of(cycles_, [&](const auto& cycle) { return IsAlive(cycle.first.agent); });
  }

  const Chaos& model_;
  std::uint64_t seed_;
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
  plain::Values<int> soil_{model_.soil};
  plain::Values<double> scent_{model_.scent};
  std::map<std::pair<int, int>, int> soil_sums_;
  std::map<std::pair<int, int>, std::vector<double>> scent_sums_;
  std::map<Result::LinkName, Bond> links_;
  std::vector<double> totals_ = std::vector<double>(model_.totals.size());
  Key instant_{Time(-1)};
  std::uint64_t rounded_steps_ = 0;
  // Of the running cycle: where it began, and the agents that it has changed, moved and spawned.
  Coordinates start_{};
  std::vector<AgentId> touched_;
  std::set<AgentId> moved_;
  std::set<AgentId> born_;
  double tally_ = 0;
  // To the tally, with their times.
  std::vector<std::pair<double, double>> additions_;
  std::vector<std::function<void()>> deferred_;

  Result result_;
};

}  // namespace pdesmas::testing
