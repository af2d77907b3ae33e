// The oracle's own neighbourhoods, rule sites and statistics.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <vector>

#include "tests/kernel/chaos_extras.h"

namespace pdesmas::testing::plain {

inline bool IsAround(const GridNeighbourhood& around, const Vector2i& centre,
                     const Vector2i& offset) {
  // A hexagon's place along its row, in half steps.
  const auto half_steps = [](const Vector2i& site) {
    return 2 * site.x() + (site.y() % 2 != 0 ? 1 : 0);
  };
  const int rows = std::abs(offset.y());
  const int hexagons =
      rows + std::max(0, (std::abs(half_steps(centre + offset) - half_steps(centre)) - rows) / 2);
  const std::array<double, 5> distances{
      1.0 * offset.cwiseAbs().maxCoeff(), 1.0 * offset.cwiseAbs().sum(), 1.0 * hexagons,
      offset.cast<double>().norm(), offset.prod() == 0 ? offset.cast<double>().norm() : HUGE_VAL};
  return !offset.isZero() && distances.at(detail::Raw(around.type)) <= around.radius;
}

// The same for a site, which on a torus may be near enough either way round.
inline bool IsAroundOn(const Shape<Vector2i>& grid, const GridNeighbourhood& around,
                       const Vector2i& centre, const Vector2i& offset) {
  const Vector2i lap(grid.geometry().torus ? grid.size().x() : 0, 0);
  return !offset.isZero() &&
         (IsAround(around, centre, offset) || IsAround(around, centre, offset + lap) ||
          IsAround(around, centre, offset - lap));
}

// In the order of their indexes.
inline std::vector<Vector2i> SitesOf(const Shape<Vector2i>& grid) {
  std::vector<Vector2i> sites(static_cast<std::size_t>(grid.size().prod()));
  for (int i = 0; Vector2i & site : sites) site = {i % grid.size().x(), i / grid.size().x()}, ++i;
  return sites;
}

template <class T>
struct Values {
  T& operator[](const Vector2i& site) {
    return all.at(static_cast<std::size_t>(std::int64_t{site.y()} * grid.size().x() + site.x()));
  }
  T operator[](const Vector2i& site) const { return const_cast<Values&>(*this)[site]; }

  Shape<Vector2i> grid;
  std::vector<T> all = std::vector<T>(static_cast<std::size_t>(grid.size().prod()));
};

template <class T>
struct Site {
  T operator*() const { return values[site]; }
  Vector2i position() const { return site; }
  Time Now() const { return now; }
  Random& random() const { return stream; }
  double Read(const Field<double>& /*scent*/) const { return scent[site]; }
  double Read(Total<> total) const { return totals.at(detail::Raw(total.id())); }
  bool Has(const Vector2i& offset) const {
    return values.grid.geometry().torus || values.grid.Contains(site + offset);
  }
  T At(const Vector2i& offset, T beyond) const {
    return Has(offset) ? values[values.grid.Confine(site + offset)] : beyond;
  }
  void ForEach(const GridNeighbourhood& around, const std::function<void(T)>& visit) const {
    for (const Vector2i& corner :
         SitesOf(Walled<Vector2i>(Vector2i::Constant(2 * around.radius + 1)))) {
      const Vector2i offset = corner.array() - around.radius;
      if (IsAround(around, site, offset) && Has(offset)) visit(At(offset, {}));
    }
  }
  T Sum(const GridNeighbourhood& around) const {
    T sum = 0;
    ForEach(around, [&](T value) { sum += value; });
    return sum;
  }

  const Values<T>& values;
  const Values<double>& scent;
  const std::vector<double>& totals;
  Vector2i site;
  Time now;
  mutable Random stream;
};

inline double Diffused(const Site<double>& site, const GridNeighbourhood& around, double share,
                       double decay) {
  const Vector2i centre = Vector2i::Constant(around.radius);
  const auto neighbours = std::ranges::count_if(
      SitesOf(Walled<Vector2i>(2 * centre.array() + 1)),
      [&](const Vector2i& other) { return IsAround(around, centre, other - centre); });
  double inflow = 0;
  site.ForEach(around, [&](double value) { inflow += value - *site; });
  return (*site + share / static_cast<double>(neighbours) * inflow) * (1 - decay);
}

inline double Sum(const std::vector<double>& terms) {
  detail::ExactSum sum;
  for (const double term : terms) sum.Add(term);
  return sum.Total();
}

inline double Quantile(std::vector<double> terms, double fraction) {
  if (terms.empty()) return std::numeric_limits<double>::quiet_NaN();
  std::ranges::sort(terms);
  const double place = fraction * static_cast<double>(terms.size() - 1);
  const double low = terms[static_cast<std::size_t>(place)];
  return low +
         (place - std::floor(place)) * (terms[static_cast<std::size_t>(std::ceil(place))] - low);
}

// For small whole numbers, whose sums are exact.
inline double Variance(const std::vector<double>& terms) {
  const auto n = static_cast<double>(terms.size());
  double squares = 0;
  for (const double term : terms) squares += term * term;
  return (n * squares - Sum(terms) * Sum(terms)) / (n * (n - 1));
}

// The start of the first of the instants that is after the instant of `key`.
inline detail::Key NextInstant(const Interval& interval, const detail::Key& key) {
  detail::Key next{Time(interval.first), detail::Key::StageOf(interval.phase)};
  while (next <= key) next.time = next.time + interval.step;
  return next;
}

}  // namespace pdesmas::testing::plain
