#include "ssv/geometry/geometry.h"

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

Coordinates Geometry::BroughtInside(Coordinates position) const {
  if (!std::ranges::all_of(position, [](double x) { return std::isfinite(x); })) {
    throw ModelError("the position " + Format(position) + " is not finite");
  }
  for (std::size_t axis = 0; axis < position.size(); ++axis) {
    double& x = position[axis];
    const double side = extent[axis];
    if (torus) {
      x = std::fmod(x, side);
      if (x < 0) x += side;
      if (x == side || x == 0) x = 0;  // rounded up from just below 0, or a negative zero
    } else {
      x = std::clamp(x, 0.0, grid ? side - 1 : std::nextafter(side, 0.0));
    }
  }
  return position;
}

Region Geometry::Checked(const Region& region) const {
  if (!region.has_reach())
    throw ModelError("a range must reach 0 or more, not " + Format(region.reach));
  const Coordinates confined = Confined(region.centre);
  return {torus ? confined : region.centre, region.reach, region.shape};
}

void Geometry::Check(const std::string& name) const {
  // Squared distances must neither overflow nor vanish.
  if (!std::ranges::all_of(extent, [](double side) { return side >= 1e-100 && side <= 1e100; })) {
    throw ModelError(Quoted(name) + " has the extent " + Format(extent) +
                     "; each side must be positive, from 1e-100 to 1e100");
  }
}

std::string Geometry::Format(const Coordinates& position) const {
  std::string text = "(";
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dimensions); ++axis) {
    text += (axis > 0 ? ", " : "") + FormatNumber(position[axis]);
  }
  return text + ")";
}

}  // namespace pdesmas::detail
