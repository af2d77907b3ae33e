#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "creator.h"
#include "detail/field_range.h"
#include "types/neighbours.h"

namespace pdesmas {

// The world, as one cycle of one agent sees it. A cycle sees its own immediate writes at once. Its
// deferred writes become visible, to this agent as to all others, when the instant is over.
class Context : public Creator {
  template <class Handle>
  using ValueOf = typename Handle::Value;
  template <class T>
  using Same = std::type_identity_t<T>;

 public:
  explicit Context(detail::CyclePort& port) : Creator(port), port_(port) {}

  Time Now() const { return port_.key.time; }
  AgentId Self() const { return port_.key.agent; }
  // Each call adds one wake-up.
  [[gnu::always_inline]] void Wake(When when) {
    if (port_.tickets.list != nullptr && when.Resolve(port_.key).SameStage(port_.tickets.stage)) {
      port_.tickets.list->push_back(port_.agent->TicketFor(port_.lineage.NextTie(Self())));
    } else {
      port_.Wake(when);
    }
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

  // Variables.

  template <class T>
  T Read(Variable<T> variable) {
    const detail::Buffer* value = ViewOf(variable).variable;
    return detail::Decoded<T>(value != nullptr ? value->bytes()
                                               : port_.ReadVariable(variable.id()));
  }
  template <class T>
  void Write(Variable<T> variable, const Same<T>& value) {
    port_.WriteVariable(variable.id(), Serialised(value));
  }

  // Fields. A site wraps around a torus; beyond a wall it is an error.

  template <class T, class Site>
  [[gnu::always_inline]] T Read(const Field<T, Site>& field, const Same<Site>& site) {
    const detail::StoreView& view = ViewOf(field);
    return detail::LoadAs<T>(Reaches(view, site, view.read_reach)
                                 ? detail::ValueIn(view, field, detail::ToSite3(site))
                                 : ReadOutOfLine(field.id(), detail::ToSite3(site)));
  }
  template <class T, class Site>
  [[gnu::always_inline]] void Write(const Field<T, Site>& field, const Same<Site>& site,
                                    const Same<T>& value) {
    const detail::FlatImage image(value);
    if (const detail::StoreView& view = ViewOf(field);
        Reaches(view, site, view.write_reach) && view.IsPrivate(detail::ToSite3(site))) {
      std::memcpy(detail::ValueIn(view, field, detail::ToSite3(site)), image.bytes().data(),
                  sizeof(T));
    } else {
      WriteOutOfLine(field.id(), detail::ToSite3(site), image.bytes());
    }
  }
  // Each site in the range once, the centre included.
  template <class T, class Site>
  Patches<Field<T, Site>> Within(const Field<T, Site>& field, const Same<Site>& centre,
                                 double radius) {
    return PatchesIn(field, centre, Ball(centre, radius));
  }
  template <class T, class Site>
  Patches<Field<T, Site>> InBox(const Field<T, Site>& field, const Same<Site>& centre,
                                const Same<Site>& reach) {
    return PatchesIn(field, centre, Box(centre, reach));
  }

  // This agent in its space. A position wraps around a torus and stops at a wall.

  template <class State, class Point>
  Point Position(const Space<State, Point>& space) {
    return Own(space).position();
  }
  template <class State, class Point>
  State PublicState(const Space<State, Point>& space) {
    return *Own(space);
  }
  template <class State, class Point>
  void MoveTo(const Space<State, Point>& space, const Same<Point>& position) {
    const Point inside = space.Contains(position) ? position : space.Confine(position);
    using Stored = Eigen::Matrix<double, detail::kDimensions<Point>, 1>;
    Eigen::Map<Stored>(reinterpret_cast<double*>(
        OwnForWriting(space) + sizeof(detail::EntryHead))) = inside.template cast<double>();
  }
  template <class State, class Point>
  void Publish(const Space<State, Point>& space, const Same<State>& state) {
    const detail::FlatImage image(state);
    std::memcpy(OwnForWriting(space) + Seen<Space<State, Point>>::kLayout.state_offset(),
                image.bytes().data(), detail::Padded(detail::kFlatSize<State>));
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
    return {port_.ReadRegion(space.id(), Ball(centre, radius)), centre};
  }
  // `reach` is half the box's width along each axis.
  template <class State, class Point>
  Neighbours<Space<State, Point>> InBox(const Space<State, Point>& space, const Same<Point>& centre,
                                        const Same<Point>& reach) {
    return {port_.ReadRegion(space.id(), Box(centre, reach)), centre};
  }
  template <class State, detail::GridPoint Point>
  Neighbours<Space<State, Point>> InCell(const Space<State, Point>& grid, const Same<Point>& site) {
    if (const detail::StoreView& view = ViewOf(grid);
        Reaches(view, site, view.read_reach) && view.buckets->shift == 0 && !port_.has_changes) {
      const auto [x, y, z] = detail::ToSite3(site);
      std::byte* const& head = view.buckets->At(x, y, z);
      ++view.buckets->uses;
      // With at most one entry, the head of the list serves as the array of results.
      if (head == nullptr ||
          detail::LinksOf(head, Seen<Space<State, Point>>::kLayout.size()).next == nullptr)
        return {{&head, head != nullptr && detail::EntryLayout::Head(head).id != Self() ? 1U : 0U},
                site};
    }
    return InBox(grid, site, Point::Zero());
  }
  template <class InSpace>
  std::optional<Seen<InSpace>> Find(Roster<InSpace> roster, AgentId id) {
    const std::byte* entry = port_.ReadEntry(roster.id(), id);
    return entry == nullptr ? std::nullopt : std::optional(Seen<InSpace>(entry));
  }

  // Writes another agent's public state and position, which are one variable.
  template <class InSpace>
  void Alter(const Seen<InSpace>& other, const ValueOf<InSpace>& state,
             const typename InSpace::Point& position) {
    port_.Alter(other.entry_, detail::ToCoordinates(position),
                detail::FlatImage(state).bytes().data());
  }
  template <class InSpace>
  void Alter(const Seen<InSpace>& other, const ValueOf<InSpace>& state) {
    Alter(other, state, other.position());
  }
  // This counts as a write to the other agent's space, so it is deferred if that space's writes
  // are.
  template <class InSpace>
  void Remove(const Seen<InSpace>& other) {
    port_.Remove(other.entry_);
  }
  // Takes effect when a message with no delay would arrive.
  void Remove(AgentId id) { port_.Remove(id); }

  // Output, which appears only if the cycle commits.

  void Add(Tally tally, double amount = 1) { port_.Add(tally.id(), amount); }
  void Log(std::string_view line) { port_.Log(line); }

 private:
  template <class Point>
  static detail::Region Ball(const Point& centre, double radius) {
    return {detail::ToCoordinates(centre), {radius, radius, radius}, detail::Region::Shape::kBall};
  }
  template <class Point>
  static detail::Region Box(const Point& centre, const Point& reach) {
    return {detail::ToCoordinates(centre), detail::ToCoordinates(reach),
            detail::Region::Shape::kBox};
  }

  // GCC forgets that a virtual function does not return.
  [[noreturn, gnu::noinline]] void RefuseForeignSpace(detail::StoreId space) const {
    port_.RefuseForeignSpace(space);
    __builtin_unreachable();
  }
  template <class InSpace>
  Seen<InSpace> Own(const InSpace& space) {
    if (port_.own.space != detail::Raw(space.id())) RefuseForeignSpace(space.id());
    return Seen<InSpace>(port_.own.seen);
  }
  template <class InSpace>
  std::byte* OwnForWriting(const InSpace& space) {
    Own(space);
    return port_.own.ForWriting(Seen<InSpace>::kLayout.size());
  }

  template <class Handle>
  const detail::StoreView& ViewOf(const Handle& store) const {
    return port_.views[detail::Raw(store.id())];
  }
  template <class Point>
  [[gnu::always_inline]] bool Reaches(const detail::StoreView& view, const Point& point,
                                      double reach) const {
    const detail::Site3 site = detail::ToSite3(point);
    return view.Holds<Point>(site, site) && port_.IsNear<Point>(site, reach);
  }

  // These keep the arguments of the engine's calls off the path that needs none.
  [[gnu::noinline]] const std::byte* ReadOutOfLine(detail::StoreId field, detail::Site3 site) {
    return port_.ReadSite(field, {1.0 * site[0], 1.0 * site[1], 1.0 * site[2]});
  }
  [[gnu::noinline]] void WriteOutOfLine(detail::StoreId field, detail::Site3 site,
                                        detail::Bytes value) {
    port_.WriteSite(field, {1.0 * site[0], 1.0 * site[1], 1.0 * site[2]}, value);
  }

  template <class InField>
  [[gnu::always_inline]] Patches<InField> PatchesIn(const InField& field,
                                                    const typename InField::Point& centre,
                                                    const detail::Region& region) {
    Patches<InField> patches;
    patches.Reuse(port_.spare_patches.For(field));
    if (!detail::ReadRangeInView(port_, field, centre, region, patches))
      detail::ReadRangeBySite(
          field, centre, region, [&](const auto& site) { return Read(field, site); }, patches);
    return patches;
  }

  detail::CyclePort& port_;
};

}  // namespace pdesmas
