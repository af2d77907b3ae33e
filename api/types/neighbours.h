// What reads of other agents return. All of it is valid until the cycle ends.
#pragma once

#include <cstddef>
#include <iterator>

#include "../../core/serial/flat.h"
#include "../../ssv/entry.h"
#include "../../ssv/matches.h"
#include "handles.h"
#include "index_iterator.h"

namespace pdesmas {

class Context;
template <class InSpace>
class Neighbours;

// Another agent, as this cycle sees it.
template <class InSpace>
class Seen {
 public:
  using State = typename InSpace::Value;
  using Point = typename InSpace::Point;

  explicit Seen(const std::byte* entry) : Seen(entry, entry + kLayout.state_offset()) {}
  Seen(const std::byte* entry, const std::byte* state) : entry_(entry), state_(state) {}

  AgentId id() const { return detail::EntryLayout::Head(entry_).id; }
  Point position() const {
    static_assert(detail::AnyPoint<Point>, "the agents of this space have no position");
    using Stored = Eigen::Matrix<double, detail::kDimensions<Point>, 1>;
    const auto* stored = reinterpret_cast<const double*>(entry_ + sizeof(detail::EntryHead));
    return Eigen::Map<const Stored>(stored).template cast<typename Point::Scalar>();
  }
  const State& operator*() const { return *operator->(); }
  const State* operator->() const { return reinterpret_cast<const State*>(state_); }

 private:
  friend Context;
  friend Neighbours<InSpace>;
  static constexpr detail::EntryLayout kLayout{detail::kDimensions<Point>,
                                               detail::kFlatSize<State>};

  const std::byte* entry_;
  const std::byte* state_;
  // Whether it has been passed to Alter.
  mutable bool spent_ = false;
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
        state_in_slot_(matches.state_in_slot),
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
    const Seen<InSpace> other = At(index);
    if (wrap_ != nullptr) [[unlikely]] {
      return {other, AroundTorus(*wrap_, centre_, other.position())};
    }
    return {other, other.position() - centre_};
  }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }

 private:
  [[gnu::always_inline]] Seen<InSpace> At(std::size_t index) const {
    const std::byte* found = entries_[index];
    if constexpr (!detail::GridPoint<Point>) return Seen<InSpace>(found);
    return {state_in_slot_ != 0 ? detail::Matches::EntryInSlot(found, state_in_slot_) : found,
            found + (state_in_slot_ != 0 ? state_in_slot_ : Seen<InSpace>::kLayout.state_offset())};
  }

  static Point AroundTorus(const detail::Geometry& torus, const Point& from, const Point& to) {
    return detail::MakePoint<Point>([&](std::size_t axis) {
      const auto i = static_cast<Eigen::Index>(axis);
      return torus.Offset(from[i], to[i], axis);
    });
  }

  const std::byte* const* entries_;
  std::size_t state_in_slot_;
  std::size_t size_;
  Point centre_;
  const detail::Geometry* wrap_;
};

}  // namespace pdesmas
