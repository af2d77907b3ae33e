#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "detail/grid_range.h"
#include "links.h"
#include "types/neighbours.h"
#include "value_context.h"

namespace pdesmas {

// The world, as one cycle of one agent sees it. A cycle sees its own immediate writes at once. Its
// deferred writes become visible, to this agent as to all others, when the instant is over.
class Context : public ValueContext {
  template <class Handle>
  using ValueOf = typename Handle::Value;

 public:
  explicit Context(detail::CyclePort& port) : ValueContext(port) {}

  Time Now() const { return port_.key.time; }
  AgentId Self() const { return port_.key.agent; }
  Phase CurrentPhase() const { return port_.key.phase(); }
  // Each call adds one wake-up, of the kind's first wake-up method or of the one that is named.
  [[gnu::always_inline]] void Wake(When when) { port_.WakeInLine(when, {}); }
  template <auto kMethod>
  void Wake(When when) {
    port_.WakeInLine(when, port_.kind_spec->TimerOf(typeid(detail::MethodName<kMethod>)));
  }

  // Keeps the processor busy, to stand in for an agent's computation. Reads that follow it see the
  // writes that arrived meanwhile. If a held read makes the cycle start again, its first Think is
  // not repeated.
  void Think(double microseconds) { port_.Think(microseconds); }

  // Sends to one of the candidates, drawn by weight. The model's routing may prefer another.
  template <class Message>
  void SendToAny(std::vector<Candidate> candidates, const Message& message, When when = After(0)) {
    const detail::Offer offer = detail::Offer::Draw(std::move(candidates), random());
    port_.SendToAny(offer, typeid(Message), Serialised(message), when);
  }

  // Saves a value for the kind's undo method to Recall. It costs nothing unless state is saved by
  // reverse computation.
  template <class T>
  void Remember(const T& value) {
    if (port_.memo != nullptr) port_.memo->Push(value);
  }

  // These names serve fields too.
  using ValueContext::Around;
  using ValueContext::InBox;
  using ValueContext::Within;

  // This agent in its space. A position wraps around a torus and stops at a wall.

  template <class State, class Point>
  Point Position(const Space<State, Point>& space) {
    static_assert(detail::AnyPoint<Point>, "the agents of this space have no position");
    return detail::LoadAs<Point>(Own(space));
  }
  template <class State, class Point>
  State PublicState(const Space<State, Point>& space) {
    if constexpr (std::is_empty_v<State>) return Own(space), State();
    return detail::LoadAs<State>(Own(space) +
                                 detail::kEntryLayout<Space<State, Point>>.state_in_body());
  }
  template <class State, class Point>
  void MoveTo(const Space<State, Point>& space, const Same<Point>& position) {
    static_assert(detail::AnyPoint<Point>, "the agents of this space have no position");
    const Point inside = space.Confine(position);
    std::memcpy(OwnForWriting(space), inside.data(), sizeof inside);
  }
  template <class State, class Point>
  void Publish(const Space<State, Point>& space, const Same<State>& state) {
    const detail::FlatImage image(state);
    std::memcpy(OwnForWriting(space) + detail::kEntryLayout<Space<State, Point>>.state_in_body(),
                image.bytes().data(), detail::kFlatSize<State>);
  }
  template <class State, class Point>
  void Publish(const Space<State, Point>& space, const Same<State>& state,
               const Same<Point>& position) {
    MoveTo(space, position);
    Publish(space, state);
  }
  // The rest of this cycle still runs, and its messages are still sent.
  void Die() { port_.Die(); }

  // Other agents. A range includes its boundary, and never this agent.

  template <class State, class Point>
  Neighbours<Space<State, Point>> Within(const Space<State, Point>& space, double radius) {
    return Within(space, Position(space), radius);
  }
  template <class State, class Point>
  Neighbours<Space<State, Point>> Within(const Space<State, Point>& space,
                                         const Same<Point>& centre, double radius) {
    return AgentsIn(space, centre, Ball(centre, radius));
  }
  // `reach` is half the box's width along each axis.
  template <class State, class Point>
  Neighbours<Space<State, Point>> InBox(const Space<State, Point>& space, const Same<Point>& centre,
                                        const Same<Point>& reach) {
    return AgentsIn(space, centre, detail::BoxAround(centre, reach));
  }
  template <class State, detail::GridPoint Point>
  [[gnu::always_inline]] Neighbours<Space<State, Point>> InCell(const Space<State, Point>& grid,
                                                                const Same<Point>& site) {
    if (const detail::GridReader<Point> reader(port_, grid.id());
        reader.Covers(detail::ToSite3(site)))
      return {reader.ReadSite(detail::ToSite3(site)), site};
    return {InCellOutOfLine(grid.id(), detail::ToSite3(site)), site};
  }
  // Up to `count` of those within `radius`, the nearest first. Of two equally near, the lesser id
  // comes first.
  template <class State, class Point>
  Neighbours<Space<State, Point>> Nearest(const Space<State, Point>& space,
                                          const Same<Point>& centre, std::size_t count,
                                          double radius = HUGE_VAL) {
    return {port_.ReadNearest(space.id(), Ball(centre, radius), count), centre};
  }
  template <class State, class Point>
  Neighbours<Space<State, Point>> Nearest(const Space<State, Point>& space, std::size_t count,
                                          double radius = HUGE_VAL) {
    return Nearest(space, Position(space), count, radius);
  }
  template <class State>
  std::optional<Seen<Space<State, Nowhere>>> Find(const Space<State, Nowhere>& space, AgentId id) {
    return Find(Roster<Space<State, Nowhere>>(space.id()), id);
  }
  template <class InSpace>
  std::optional<Seen<InSpace>> Find(Roster<InSpace> roster, AgentId id) {
    const detail::StoreView& view = ViewOf(roster);
    if ((port_.own.changed & view.outdated_by) == 0 && detail::Raw(id) < view.roster->dense) {
      const auto slot = static_cast<detail::Slot>(id);
      view.Note(roster.id(), slot);
      return view.roster->listed[slot] ? std::optional(Seen<InSpace>({view.roster, slot}))
                                       : std::nullopt;
    }
    const detail::Match other = port_.ReadEntry(roster.id(), id);
    return other.entries == nullptr ? std::nullopt : std::optional(Seen<InSpace>(other));
  }

  // Grids. This agent's own site does not count as empty.

  template <class State, class Point>
  [[gnu::always_inline]] Neighbours<Space<State, Point>> Around(const Space<State, Point>& grid,
                                                                const Same<Point>& centre,
                                                                const GridNeighbourhood& around) {
    static_assert(detail::GridPoint<Point>,
                  "only a grid or a field has neighbourhoods; use Within");
    const auto wanted = OffsetsOf(grid, centre, around);
    const detail::Site3 site = detail::ToSite3(centre);
    const detail::Site3 reach = detail::ToSite3(detail::ReachOf<Point>(around));
    const detail::GridReader<Point> reader(port_, grid.id());
    return {reader.Covers(site, reach) ? reader.ReadBox(site, reach, around, wanted)
                                       : AroundOutOfLine(grid, site, around),
            centre};
  }
  template <class State, class Point>
  [[gnu::always_inline]] Neighbours<Space<State, Point>> Around(const Space<State, Point>& grid,
                                                                const GridNeighbourhood& around) {
    return Around(grid, Position(grid), around);
  }
  template <class State, class Point>
  std::vector<Point> EmptySites(const Space<State, Point>& grid, const Same<Point>& centre,
                                const GridNeighbourhood& around) {
    static_assert(detail::GridPoint<Point>, "only a grid has sites");
    // The grid lists this agent where its cycle began.
    const detail::GridReader<Point> reader(port_, grid.id());
    if (around.radius >= 0 && !port_.own.is_changed() &&
        reader.Covers(detail::ToSite3(centre), detail::ToSite3(detail::ReachOf<Point>(around))))
      return detail::SitesAround(grid.geometry(), centre, around, reader.Vacancy());
    return EmptySitesOutOfLine(grid, centre, around);
  }
  template <class State, class Point>
  std::vector<Point> EmptySites(const Space<State, Point>& grid, const GridNeighbourhood& around) {
    return EmptySites(grid, Position(grid), around);
  }
  // Each is equally likely. It is an error if there is none.
  template <class State, class Point>
  [[gnu::noinline]] Point RandomEmptySite(const Space<State, Point>& grid) {
    static_assert(detail::GridPoint<Point>, "only a grid has sites");
    const auto taken = [&] {
      std::vector<std::uint64_t> indexes;
      const auto add = [&](const Point& site) {
        indexes.push_back(static_cast<std::uint64_t>(
            detail::IndexOfSite(detail::ToSite3(grid.size()), detail::ToSite3(site))));
      };
      for (const auto& other : InBox(grid, Point::Zero(), grid.size())) add(other.position());
      if (port_.own.space == detail::Raw(grid.id())) add(Position(grid));
      return indexes;
    };
    return detail::PointOf<Point>(detail::DrawEmptySite(
        port_.definition.store(grid.id()), random(),
        [&](const detail::Site3& site) { return IsEmpty(grid, detail::PointOf<Point>(site)); },
        taken));
  }

  // Networks. If one is directed, Links are those from an agent and InLinks those to it. If not,
  // both are all its links.

  template <class InSpace, class State>
  LinkedAgents<NetworkOf<InSpace, State>> Links(const NetworkOf<InSpace, State>& network,
                                                AgentId of) {
    return LinksOf(network, of, false);
  }
  template <class InSpace, class State>
  LinkedAgents<NetworkOf<InSpace, State>> Links(const NetworkOf<InSpace, State>& network) {
    return Links(network, Self());
  }
  template <class InSpace, class State>
  LinkedAgents<NetworkOf<InSpace, State>> InLinks(const NetworkOf<InSpace, State>& network,
                                                  AgentId of) {
    return LinksOf(network, of, true);
  }
  template <class InSpace, class State>
  LinkedAgents<NetworkOf<InSpace, State>> InLinks(const NetworkOf<InSpace, State>& network) {
    return InLinks(network, Self());
  }
  // The link's state, if there is such a link.
  template <class InSpace, class State>
  std::optional<State> FindLink(const NetworkOf<InSpace, State>& network, AgentId from,
                                AgentId to) {
    const std::byte* state = port_.ReadLink(network.id(), from, to);
    return state != nullptr ? std::optional(detail::LinkStateAt<State>(state)) : std::nullopt;
  }
  // Cuts the link at both ends, if there is one.
  template <class InSpace, class State>
  void Unlink(const NetworkOf<InSpace, State>& network, AgentId from, AgentId to) {
    port_.WriteLink(network.id(), from, to, nullptr);
  }

  // Writes another agent's public state and position, which are one variable. It is an error if the
  // cycle has changed that agent since `other` was read, as the change would be lost.
  template <class InSpace>
  void Alter(const Seen<InSpace>& other, const ValueOf<InSpace>& state,
             const typename InSpace::Point& position) {
    const detail::Coordinates to = detail::ToCoordinates(position);
    AlterTo(other, state, &to);
  }
  template <class InSpace>
  void Alter(const Seen<InSpace>& other, const ValueOf<InSpace>& state) {
    AlterTo(other, state, nullptr);
  }
  // This counts as a write to the other agent's space, so it is deferred if that space's writes
  // are.
  template <class InSpace>
  void Remove(const Seen<InSpace>& other) {
    port_.Remove(other.match());
  }
  // Takes effect when a message with no delay would arrive.
  void Remove(AgentId id) { port_.Remove(id); }

  // The line appears only if the cycle commits.
  void Log(std::string_view line) { port_.Log(line); }

 private:
  friend detail::CyclePort& detail::PortOf(Context& world);

  template <class State, class Point>
  [[gnu::always_inline]] Neighbours<Space<State, Point>> AgentsIn(const Space<State, Point>& space,
                                                                  const Point& centre,
                                                                  const detail::Region& region) {
    if constexpr (detail::GridPoint<Point>) {
      const detail::GridReader<Point> reader(port_, space.id());
      const detail::Site3 site = detail::ToSite3(centre);
      if (detail::Site3 reach{};
          detail::FindWholeReach<Point>(region, reach) && reader.Covers(site, reach, &region))
        return {ReadRangeOfGrid(reader, site, reach, region), centre};
    }
    return {port_.ReadRegion(space.id(), region), centre};
  }
  [[gnu::noinline]] detail::Matches InCellOutOfLine(detail::StoreId grid, detail::Site3 site) {
    return port_.ReadRegion(
        grid, detail::BoxAround<Vector3i>(detail::PointOf<Vector3i>(site), Vector3i::Zero()));
  }

  // A squared distance between sites is a whole number.
  template <class Point>
  [[gnu::noinline]] static detail::Matches ReadRangeOfGrid(detail::GridReader<Point> reader,
                                                           detail::Site3 centre,
                                                           detail::Site3 reach,
                                                           const detail::Region& region) {
    const auto most = static_cast<std::int64_t>(
        region.shape == detail::Region::Shape::kBall ? region.reach[0] * region.reach[0] : 0x1p62);
    return reader.ReadBox(centre, reach, Moore(reach[0]), [most](const detail::Site3& offset) {
      const auto squared = [&](std::size_t axis) {
        return std::int64_t{offset[axis]} * offset[axis];
      };
      return squared(0) + squared(1) + squared(2) <= most;
    });
  }

  template <class Grid>
  [[gnu::noinline]] detail::Matches AroundOutOfLine(const Grid& grid, detail::Site3 site,
                                                    GridNeighbourhood around) {
    const auto centre = detail::PointOf<typename Grid::Point>(site);
    const auto reach = detail::ReachOf<typename Grid::Point>(around);
    return detail::Filtered<Grid>(port_.ReadRegion(grid.id(), detail::BoxAround(centre, reach)),
                                  centre, OffsetsOf(grid, centre, around), *port_.arena);
  }

  template <class Grid, class Point>
  [[gnu::noinline]] std::vector<Point> EmptySitesOutOfLine(const Grid& grid, const Point& centre,
                                                           GridNeighbourhood around) {
    return detail::SitesAround(grid.geometry(), centre, around,
                               [&](const Point& site) { return IsEmpty(grid, site); });
  }
  template <class Grid>
  bool IsEmpty(const Grid& grid, const typename Grid::Point& site) {
    return InCell(grid, site).empty() &&
           (port_.own.space != detail::Raw(grid.id()) || Position(grid) != site);
  }

  template <class InSpace>
  void AlterTo(const Seen<InSpace>& other, const ValueOf<InSpace>& state,
               const detail::Coordinates* position) {
    if (std::exchange(other.spent_, true)) detail::RefuseOutdatedSeen(other.id());
    port_.Alter(other.match(), position, detail::FlatImage(state).bytes().data());
  }

  template <class InNetwork>
  [[gnu::always_inline]] LinkedAgents<InNetwork> LinksOf(const InNetwork& network, AgentId node,
                                                         bool incoming) {
    incoming &= network.directed();
    if (const detail::ArcRuns* arcs = ViewOf(network).arcs;
        arcs != nullptr && detail::Raw(node) < arcs->dense) {
      const detail::SlotRun run = arcs->RunOf(detail::Raw(node), incoming);
      if (run.order != detail::ArcRuns::kHub) {
        ViewOf(network).Note(network.id(), detail::Raw(node));
        return {
            port_,
            network.roster(),
            {arcs->nodes, arcs->ends + run.first,
             arcs->states + run.first * detail::kFlatSize<typename InNetwork::Value>, run.count}};
      }
    }
    return {port_, network.roster(), port_.ReadArcs(network.id(), node, incoming)};
  }

  // GCC forgets that a virtual function does not return.
  [[noreturn, gnu::noinline]] void RefuseForeignSpace(detail::StoreId space) const {
    port_.RefuseForeignSpace(space);
    __builtin_unreachable();
  }
  template <class InSpace>
  const std::byte* Own(const InSpace& space) {
    if (port_.own.space != detail::Raw(space.id())) RefuseForeignSpace(space.id());
    return port_.own.seen;
  }
  template <class InSpace>
  std::byte* OwnForWriting(const InSpace& space) {
    Own(space);
    return port_.own.ForWriting(detail::kEntryLayout<InSpace>.body_size());
  }
};

inline detail::CyclePort& detail::PortOf(Context& world) { return world.port_; }

}  // namespace pdesmas
