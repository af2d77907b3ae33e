// What reads of other agents return. All of it is valid until the cycle ends.
#pragma once

#include <cstddef>

#include "../../core/serial/flat.h"
#include "../../ssv/entries.h"
#include "handles.h"
#include "index_iterator.h"

namespace pdesmas {

class Context;

namespace detail {

template <class InSpace>
inline constexpr EntryLayout kEntryLayout{kDimensions<typename InSpace::Point>,
                                          GridPoint<typename InSpace::Point>,
                                          kFlatSize<typename InSpace::Value>};

}  // namespace detail

// Another agent, as this cycle sees it.
template <class InSpace>
class Seen {
 public:
  using State = typename InSpace::Value;
  using Point = typename InSpace::Point;

  // For the engine. A loop can keep `states`, the start of that column, in a register.
  Seen(detail::Match match, const std::byte* states)
      : entries_(match.entries),
        slot_(match.slot),
        state_(states + slot_ * detail::kFlatSize<State>) {}
  explicit Seen(detail::Match match) : Seen(match, match.entries->states) {}

  AgentId id() const { return entries_->IdOf(slot_); }
  Point position() const {
    static_assert(detail::AnyPoint<Point>, "the agents of this space have no position");
    const std::size_t at = slot_ * detail::Entries::StrideOf(detail::kEntryLayout<InSpace>);
    return detail::MakePoint<Point>([&](std::size_t axis) {
      if constexpr (detail::GridPoint<Point>) {
        return reinterpret_cast<const int*>(entries_->axes[0] + at)[axis];
      } else {
        return *reinterpret_cast<const double*>(entries_->axes[axis] + at);
      }
    });
  }
  const State& operator*() const { return *operator->(); }
  const State* operator->() const { return reinterpret_cast<const State*>(state_); }

 private:
  friend Context;

  detail::Match match() const { return {entries_, slot_}; }

  const detail::Entries* entries_;
  detail::Slot slot_;
  // Whether it has been passed to Alter.
  mutable bool spent_ = false;
  const std::byte* state_;
};

template <class InSpace>
struct Neighbour : Seen<InSpace> {
  // The shortest vector from the centre of the range to this agent.
  typename InSpace::Point offset;
};

// The agents in a range, each once, in an order that depends on the model alone.
template <class InSpace>
class Neighbours {
  using Point = typename InSpace::Point;

 public:
  using Iterator = detail::IndexIterator<Neighbours, Neighbour<InSpace>>;

  [[gnu::always_inline]] Neighbours(const detail::Matches& matches, const Point& centre)
      : entries_(matches.entries),
        slots_(matches.slots),
        size_(matches.count),
        centre_(centre),
        wrap_(matches.wrap) {
    if (wrap_ != nullptr)
      centre_ = detail::ToPoint<Point>(wrap_->Confined(detail::ToCoordinates(centre)));
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size() == 0; }
  // In line, it loads the position only if the caller uses the offset.
  [[gnu::always_inline]] Neighbour<InSpace> operator[](std::size_t index) const {
    const Seen<InSpace> other({entries_, slots_[index]});
    if (wrap_ != nullptr) [[unlikely]] {
      return {other, AroundTorus(*wrap_, centre_, other.position())};
    }
    return {other, other.position() - centre_};
  }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }

 private:
  static Point AroundTorus(const detail::Geometry& torus, const Point& from, const Point& to) {
    return detail::MakePoint<Point>([&](std::size_t axis) {
      return torus.Offset(detail::Along(from, axis), detail::Along(to, axis), axis);
    });
  }

  const detail::Entries* entries_;
  const detail::Slot* slots_;
  std::size_t size_;
  Point centre_;
  const detail::Geometry* wrap_;
};

}  // namespace pdesmas
