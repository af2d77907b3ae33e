#pragma once

#include <optional>
#include <utility>

#include "../core/serial/flat.h"
#include "detail/rule_spec.h"
#include "types/handles.h"

namespace pdesmas {

// What a rule sees of one site: the field as it was before the rule, out to the rule's radius.
template <class InField>
class RuleSite {
 public:
  using Value = typename InField::Value;
  using Point = typename InField::Point;

  // For the engine. If the site is not `at_edge`, the whole radius lies inside the field.
  RuleSite(const InField& field, const detail::RuleRow& row, int x, int radius, bool at_edge)
      : row_(row),
        size_(detail::ToSite3(field.size())),
        site_{x, row.first[1], row.first[2]},
        index_(detail::IndexOfSite(size_, site_)),
        radius_(radius),
        torus_(field.geometry().torus),
        at_edge_(at_edge),
        own_(ValueAt(index_)) {}

  const Value& operator*() const { return own_; }
  const Value* operator->() const { return &own_; }
  Point position() const { return detail::PointOf<Point>(site_); }
  Time Now() const { return row_.stream.time; }
  Random& random() const {
    const detail::Key& stream = row_.stream;
    if (!random_)
      random_.emplace(
          detail::Key{stream.time, stream.stage, stream.tie, static_cast<AgentId>(index_)});
    return *random_;
  }

  // The value at an offset from this site. It is `beyond` if that is beyond a wall.
  [[gnu::always_inline]] Value At(const Point& offset, const Value& beyond = {}) const {
    const detail::Site3 steps = detail::ToSite3(offset);
    RequireWithin(std::max({std::abs(steps[0]), std::abs(steps[1]), std::abs(steps[2])}));
    const std::ptrdiff_t index = IndexAt(steps);
    return at_edge_ && index < 0 ? beyond : ValueAt(index);
  }

  // Calls `visit` with the value of each site in the neighbourhood, row by row, but for those
  // beyond a wall.
  template <class Visit>
  [[gnu::always_inline]] void ForEach(const GridNeighbourhood& around, Visit visit) const {
    RequireWithin(around.radius);
    if (at_edge_)
      around.Check({detail::kDimensions<Point>,
                    detail::ToCoordinates(detail::PointOf<Point>(size_), 1), torus_});
    const auto consider = [&](const detail::Site3& offset) __attribute__((always_inline)) {
      if (!around.Holds(offset, site_[1])) return;
      if (const std::ptrdiff_t index = IndexAt(offset); !at_edge_ || index >= 0)
        visit(ValueAt(index));
    };
    if (around.radius == 1) return Unrolled(consider, std::make_integer_sequence<int, kAdjacent>());
    detail::ForEachOffset(detail::ToSite3(detail::ReachOf<Point>(around)), around, consider);
  }

  // The sum of those values, or of a member pointer or function of each. Bools add up as ints.
  template <class Term = std::identity>
  [[gnu::always_inline]] auto Sum(const GridNeighbourhood& around, Term term = {}) const {
    using Result = std::remove_cvref_t<std::invoke_result_t<Term, const Value&>>;
    static_assert(std::is_arithmetic_v<Result>, "Sum adds numbers; give it a term, or use ForEach");
    decltype(Result() + Result()) sum = 0;
    ForEach(around, [&](const Value& value)
                        __attribute__((always_inline)) { sum += std::invoke(term, value); });
    return sum;
  }

  // The value at this site of another field of the same shape.
  template <class T>
  T Read(const Field<T, Point>& other) const {
    const std::byte* values = row_.fields[detail::Raw(other.id())];
    if (values == nullptr) detail::RefuseOtherShape(row_.definition, other.id());
    return reinterpret_cast<const T*>(values)[index_];
  }

  // A total, as the cycles of this instant read it.
  template <class T>
  T Read(Total<T> total) const {
    return detail::Decoded<T>(row_.totals[detail::Raw(total.id())].bytes());
  }

 private:
  static constexpr int kAdjacent = std::array{1, 3, 9, 27}[detail::kDimensions<Point>];

  template <class Consider, int... kPlaces>
  [[gnu::always_inline]] static void Unrolled(const Consider& consider,
                                              std::integer_sequence<int, kPlaces...> /*places*/) {
    (consider({kPlaces % 3 - 1, kAdjacent > 3 ? kPlaces / 3 % 3 - 1 : 0,
               kAdjacent > 9 ? kPlaces / 9 - 1 : 0}),
     ...);
  }
  [[gnu::always_inline]] void RequireWithin(int distance) const {
    if (distance > radius_) detail::RefuseBeyondRadius(distance, radius_);
  }
  const Value& ValueAt(std::ptrdiff_t index) const {
    return reinterpret_cast<const Value*>(row_.before)[index];
  }
  // Negative beyond a wall.
  [[gnu::always_inline]] std::ptrdiff_t IndexAt(const detail::Site3& offset) const {
    if (!at_edge_) return index_ + detail::IndexOfSite(size_, offset);
    detail::Site3 site{};
    const bool inside = detail::AlongAllAxes<Point>([&](std::size_t axis) {
      const std::int64_t place = std::int64_t{site_[axis]} + offset[axis];
      const bool within = place >= 0 && place < size_[axis];
      site[axis] =
          static_cast<int>(within ? place : (place % size_[axis] + size_[axis]) % size_[axis]);
      return within || torus_;
    });
    return inside ? detail::IndexOfSite(size_, site) : -1;
  }

  const detail::RuleRow& row_;
  detail::Site3 size_;
  detail::Site3 site_;
  std::ptrdiff_t index_;
  int radius_;
  bool torus_;
  bool at_edge_;
  // A number is loaded at once, since a load under a condition keeps a loop from being vectorised.
  std::conditional_t<detail::Scalar<Value>, Value, const Value&> own_;
  mutable std::optional<Random> random_;
};

}  // namespace pdesmas
