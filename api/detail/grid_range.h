// The parts of reads of a grid that are compiled with the model.
#pragma once

#include <algorithm>
#include <vector>

#include "../types/neighbours.h"
#include "ports.h"

namespace pdesmas::detail {

// A grid's lists, as the running cycle may read them in line.
template <GridPoint Point>
class GridReader {
  static constexpr int kAxes = kDimensions<Point>;

 public:
  GridReader(CyclePort& port, StoreId grid)
      : port_(port),
        view_(port.views[Raw(grid)]),
        grid_(grid),
        lives_there_(port.own.space == Raw(grid)) {}

  // Whether it may read a box, whose reach must not be negative. The calls below need this. If it
  // may, the box counts as read, or else the `part` of it.
  [[gnu::always_inline]] bool Covers(const Site3& centre, const Site3& reach = {},
                                     const Region* part = nullptr) const {
    if ((port_.own.changed & view_.outdated_by) != 0 || view_.sites->shift != 0 ||
        !view_.Covers<Point>(port_.start, centre, reach))
      return false;
    if (view_.reads != nullptr) [[unlikely]] {
      view_.reads->Add(grid_, part != nullptr
                                  ? *part
                                  : BoxAround(PointOf<Point>(centre), PointOf<Point>(reach)));
    }
    return true;
  }

  // A test of whether a site is vacant, which keeps all that it needs in registers.
  auto Vacancy() const {
    SiteLists lists = *view_.sites;
    lists.shift = 0;
    return [lists](const Point& site) { return lists.HeadAt<kAxes>(ToSite3(site).data()) == 0; };
  }

  // With at most one entry, the head of the list serves as the array of results.
  [[gnu::always_inline]] Matches ReadSite(const Site3& site) const {
    const SiteLists& lists = *view_.sites;
    const Slot& head = lists.HeadAt<kAxes>(site.data());
    if (!lists.one_per_site && lists.PlaceOf<kAxes>(head).next != 0)
      return lists.WholeLists({lists.entries, &head, 1}, port_.key.agent, port_.results);
    return {lists.entries, &head, head != 0 && !IsOwn(site, head) ? 1U : 0U};
  }

  // Walks the box row by row, and takes the sites whose offsets are `wanted`.
  template <class Wanted>
  [[gnu::always_inline]] Matches ReadBox(const Site3& centre, const Site3& reach,
                                         const GridNeighbourhood& bound, Wanted wanted) const {
    const SiteLists& lists = *view_.sites;
    const Site3 sides{2 * reach[0] + 1, 2 * reach[1] + 1, 2 * reach[2] + 1};
    Slot* const found = port_.results.Allocate<Slot>(
        static_cast<std::size_t>(IndexOfSite(sides, {0, 0, sides[2]})));
    const Slot* const middle = &lists.HeadAt<kAxes>(centre.data());
    const auto row = static_cast<std::ptrdiff_t>(lists.row);
    const auto layer = static_cast<std::ptrdiff_t>(lists.layer);
    std::size_t count = 0;
    const auto consider = [&](const Site3& offset) __attribute__((always_inline)) {
      const Slot slot = found[count] = middle[offset[2] * layer + offset[1] * row + offset[0]];
      count += (slot != 0) & wanted(offset);
    };
    if (kAxes == 2 && reach[0] == 1 && reach[1] == 1) {
      Unrolled<1>(consider, std::make_integer_sequence<int, 9>());
    } else if (kAxes == 2 && reach[0] == 2 && reach[1] == 2) {
      Unrolled<2>(consider, std::make_integer_sequence<int, 25>());
    } else {
      ForEachOffset(reach, bound, consider);
    }
    if (!lists.one_per_site && HasMore({found, count}))
      return lists.WholeLists({lists.entries, found, count}, port_.key.agent, port_.results);

    // The grid lists the reader where its cycle began.
    const Site3 start = ToSite3(ToPoint<Point>(port_.start));
    if (lives_there_ && (start != centre || wanted(Site3{}))) {
      if (const Slot own = lists.HeadAt<kAxes>(start.data()); IsOwn(start, own))
        count = static_cast<std::size_t>(std::remove(found, found + count, own) - found);
    }
    return {lists.entries, found, count};
  }

 private:
  template <int kRadius, class Consider, int... kPlaces>
  [[gnu::always_inline]] static void Unrolled(Consider consider,
                                              std::integer_sequence<int, kPlaces...> /*places*/) {
    constexpr int kSide = 2 * kRadius + 1;
    (consider({kPlaces % kSide - kRadius, kPlaces / kSide - kRadius, 0}), ...);
  }

  bool IsOwn(const Site3& site, Slot slot) const {
    return lives_there_ && port_.IsNear<Point>(site, 0) &&
           view_.sites->entries->ids[slot] == port_.key.agent;
  }

  bool HasMore(std::span<const Slot> firsts) const {
    Slot more = 0;
    for (const Slot first : firsts) more |= view_.sites->PlaceOf<kAxes>(first).next;
    return more != 0;
  }

  CyclePort& port_;
  const StoreView& view_;
  StoreId grid_;
  bool lives_there_;
};

// Those of the matches around `centre` whose offsets are `wanted`.
template <class Grid, class Wanted>
Matches Filtered(const Matches& matches, const typename Grid::Point& centre, Wanted wanted,
                 Arena& arena) {
  const Neighbours<Grid> all(matches, centre);
  Slot* const kept = arena.Allocate<Slot>(matches.count);
  std::size_t count = 0;
  for (std::size_t i = 0; i < matches.count; ++i) {
    if (wanted(ToSite3(all[i].offset))) kept[count++] = matches.slots[i];
  }
  return {matches.entries, kept, count, matches.wrap};
}

// One of the sites whose indexes are not `taken`, each equally likely.
Site3 DrawSiteNotAmong(const StoreSpec& grid, Random& random, std::vector<std::uint64_t> taken);

// One of the empty sites, each equally likely. It draws sites until one `is_empty`. If that takes
// long, it asks for the indexes of all that are `taken`.
template <class IsEmpty, class Taken>
Site3 DrawEmptySite(const StoreSpec& grid, Random& random, IsEmpty is_empty, Taken taken) {
  constexpr double kMostDraws = 4096;
  const auto [width, height, depth] = grid.geometry.extent;
  const bool solid = grid.geometry.dimensions == 3;
  for (auto left = static_cast<int>(std::min(width * height * depth, kMostDraws)); left > 0;
       --left) {
    const Site3 site{random.Below(static_cast<int>(width)), random.Below(static_cast<int>(height)),
                     solid ? random.Below(static_cast<int>(depth)) : 0};
    if (is_empty(site)) return site;
  }
  return DrawSiteNotAmong(grid, random, taken());
}

}  // namespace pdesmas::detail
