#pragma once

#include <cfloat>

#include "creator.h"
#include "detail/field_range.h"
#include "types/measure.h"

namespace pdesmas {

// The part of a Context that reads and writes variables, totals and fields.
class ValueContext : public Creator {
 protected:
  template <class T>
  using Same = std::type_identity_t<T>;

 public:
  // Variables.

  template <class T>
  T Read(Variable<T> variable) {
    const detail::Buffer* value = ViewOf(variable).variable;
    return detail::Decoded<T>(value != nullptr ? value->bytes()
                                               : port_.ReadVariable(variable.id()));
  }
  using Creator::Write;

  // A total, as it was when this instant began, or when it was last due.
  template <class T>
  T Read(Total<T> total) {
    return detail::Decoded<T>(port_.totals != nullptr
                                  ? port_.totals[detail::Raw(total.id())].bytes()
                                  : port_.ReadTotal(total.id()));
  }
  template <class T>
    requires std::same_as<T, Tally> || requires(T measure) { measure.needs; }
  double Read(const T& /*measure*/) {
    static_assert(sizeof(T) == 0,
                  "a cycle reads a tally or measure through a Total: declare a member "
                  "`const Total<> total = AddTotal(it);` and read that");
    return 0;
  }

  // Fields. A site wraps around a torus; beyond a wall it is an error.

  template <class T, class Site>
  [[gnu::always_inline]] T Read(const Field<T, Site>& field, const Same<Site>& site) {
    const detail::StoreView& view = ViewOf(field);
    return detail::LoadAs<T>(Reaches(view, site, view.site_reach)
                                 ? detail::ValueIn(view, field, detail::ToSite3(site))
                                 : ReadOutOfLine(field, detail::ToSite3(site)));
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
    return PatchesIn(field, centre, detail::BoxAround(centre, reach));
  }

  template <class T, class Site>
  Patches<Field<T, Site>> Around(const Field<T, Site>& field, const Same<Site>& centre,
                                 const GridNeighbourhood& around) {
    const auto wanted = OffsetsOf(field, centre, around);
    Patches<Field<T, Site>> patches = PatchesIn(
        field, centre, detail::BoxAround(centre, detail::ReachOf<Site>(around)), around.type);
    std::erase_if(patches,
                  [&](const auto& patch) { return !wanted(detail::ToSite3(patch.offset)); });
    return patches;
  }

 protected:
  explicit ValueContext(detail::CyclePort& port) : Creator(port), port_(port) {}
  ~ValueContext() = default;

  template <class Point>
  static detail::Region Ball(const Point& centre, double radius) {
    return {detail::ToCoordinates(centre), {radius, radius, radius}, detail::Region::Shape::kBall};
  }
  // Tells the offsets that are in the neighbourhood from the others within its radius.
  template <class Point>
  [[gnu::always_inline]] static auto OffsetsOf(const Shape<Point>& grid, const Point& centre,
                                               const GridNeighbourhood& around) {
    around.Check(grid.geometry());
    return [around, &grid, row = detail::ToSite3(centre)[1]](const detail::Site3& offset)
               __attribute__((always_inline)) {
                 return around.HoldsSiteAt(offset, row, grid.geometry());
               };
  }

  template <class Handle>
  const detail::StoreView& ViewOf(const Handle& store) const {
    return port_.views[detail::Raw(store.id())];
  }
  template <class Point>
  [[gnu::always_inline]] bool Reaches(const detail::StoreView& view, const Point& point,
                                      double reach) const {
    const detail::Site3 site = detail::ToSite3(point);
    return view.Holds<Point>(site, site) && (reach > DBL_MAX || port_.IsNear<Point>(site, reach));
  }

  detail::CyclePort& port_;

 private:
  // These keep the arguments of the engine's calls off the path that needs none.
  template <class InField>
  [[gnu::noinline]] const std::byte* ReadOutOfLine(const InField& field, detail::Site3 site) {
    const detail::StoreView& view = ViewOf(field);
    if ((view.read_reach == HUGE_VAL && view.HasReplicaOf(site)) ||
        Reaches(view, detail::PointOf<typename InField::Point>(site), view.read_reach)) {
      view.Note(field.id(), detail::IndexOfSite(detail::ToSite3(field.size()), site));
      return detail::ValueIn(view, field, site);
    }
    return port_.ReadSite(field.id(), {1.0 * site[0], 1.0 * site[1], 1.0 * site[2]});
  }
  [[gnu::noinline]] void WriteOutOfLine(detail::StoreId field, detail::Site3 site,
                                        detail::Bytes value) {
    port_.WriteSite(field, {1.0 * site[0], 1.0 * site[1], 1.0 * site[2]}, value);
  }

  template <class InField>
  [[gnu::always_inline]] Patches<InField> PatchesIn(
      const InField& field, const typename InField::Point& centre, const detail::Region& region,
      GridNeighbourhood::Type bound = GridNeighbourhood::Type::kMoore) {
    Patches<InField> patches;
    patches.Reuse(port_.spare_patches.For(field));
    if (!detail::ReadRangeInView(port_, field, centre, region, bound, patches))
      detail::ReadRangeBySite(
          field, region, [&](const auto& site) { return Read(field, site); }, patches);
    return patches;
  }
};

}  // namespace pdesmas
