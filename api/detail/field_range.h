// Range reads of a field. Sites come in the order of their indexes, in which x varies fastest.
#pragma once

#include "ports.h"

namespace pdesmas::detail {

template <class InField>
[[gnu::always_inline]] inline std::byte* ValueIn(const StoreView& view, const InField& field,
                                                 const Site3& site) {
  return view.values +
         IndexOfSite(ToSite3(field.size()), site) * std::ptrdiff_t{sizeof(typename InField::Value)};
}

// Reads straight from the field's array, and may leave out the sites beyond a neighbourhood of the
// type `bound`. Returns false unless the whole range is in the view.
template <class InField, class Point>
[[gnu::always_inline]] inline bool ReadRangeInView(const CyclePort& port, const InField& field,
                                                   const Point& point, const Region& region,
                                                   GridNeighbourhood::Type bound,
                                                   std::vector<Patch<InField>>& patches) {
  const StoreView& view = port.views[Raw(field.id())];
  const Site3 centre = ToSite3(point);
  Site3 reach{};
  if (!FindWholeReach<Point>(region, reach) || !view.Covers<Point>(port.start, centre, reach))
    return false;

  view.Note(field.id(), region);
  const auto width = [&](std::size_t axis) {
    return 2 * static_cast<std::size_t>(reach[axis]) + 1;
  };
  patches.resize(width(0) * width(1) * width(2));
  Patch<InField>* next = patches.data();
  const Site3 size = ToSite3(field.size());
  const std::byte* const middle = ValueIn(view, field, centre);
  ForEachOffset(reach, {bound, reach[0]}, [&](const Site3& steps) __attribute__((always_inline)) {
    using Value = typename InField::Value;
    const Point offset = PointOf<Point>(steps);
    if (region.shape == Region::Shape::kBall && !Geometry::Covers(region, ToCoordinates(offset)))
      return;
    new (next++) Patch<InField>{
        point + offset, offset,
        LoadAs<Value>(middle + IndexOfSite(size, steps) * std::ptrdiff_t{sizeof(Value)})};
  });
  patches.resize(static_cast<std::size_t>(next - patches.data()));
  return true;
}

// For any range, which may wrap or meet a wall. `read(site)` gives a value.
template <class InField, class Read>
[[gnu::noinline]] void ReadRangeBySite(const InField& field, const Region& region, Read read,
                                       std::vector<Patch<InField>>& patches) {
  using Point = typename InField::Point;
  patches.clear();
  ForEachSiteIn<Point>(field.geometry(), region, [&](const Point& site, const Point& offset) {
    patches.push_back({site, offset, read(site)});
  });
}

}  // namespace pdesmas::detail
