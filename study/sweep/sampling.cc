#include "study/sweep/sampling.h"

#include <boost/random/sobol.hpp>
#include <cmath>
#include <numeric>

#include "core/math/random.h"
#include "study/sweep/ranges.h"

namespace pdesmas::detail {
namespace {

using UnitColumns = std::vector<std::vector<double>>;

// McKay, Beckman and Conover: each dimension is cut into as many equal parts as there are points,
// and each part holds one of them.
UnitColumns LatinHypercube(std::size_t points, std::size_t dimensions, Random& random) {
  UnitColumns columns(dimensions, std::vector<double>(points));
  for (std::vector<double>& column : columns) {
    std::iota(column.begin(), column.end(), 0.0);
    random.Shuffle(column);
    for (double& part : column)
      part = std::min((part + random.Uniform()) / static_cast<double>(points),
                      std::nextafter(1.0, 0.0));
  }
  return columns;
}

// A random digital shift keeps the sequence's balance, and moves its points off the cube's faces.
// Boost leaves out the first point, the origin, which that balance needs.
UnitColumns ShiftedSobol(std::size_t points, std::size_t dimensions, Random& random) {
  std::vector<std::uint64_t> shifts(dimensions);
  for (std::uint64_t& shift : shifts) shift = random();
  boost::random::sobol sequence(dimensions);
  UnitColumns columns(dimensions);
  for (std::size_t point = 0; point < points; ++point) {
    for (std::size_t i = 0; i < dimensions; ++i) {
      const std::uint64_t bits = (point == 0 ? 0 : sequence()) ^ shifts[i];
      columns[i].push_back(static_cast<double>(bits >> 11) * 0x1p-53);
    }
  }
  return columns;
}

}  // namespace

UnitColumns SampleUnitCube(const Given& choice, std::size_t dimensions) {
  const auto [name, given] = SplitChoice("sampling", choice);
  const bool sobol = CheckedChoice("sampling", name, {"latin-hypercube", "sobol"}) == 1;
  Parameters options(given);
  const auto points =
      static_cast<std::size_t>(options.Whole("points", 0, Between(1, kMostPoints), ""));
  const auto seed = static_cast<std::uint64_t>(options.Whole("seed", 1, AtLeast(0), ""));
  options.RefuseUndeclared("sampling option");
  if (points == 0)
    Refuse(choice, "say how many points to sample, as in " + name.text + ":points=64");
  if (sobol && dimensions > boost::random::default_sobol_table::max_dimension)
    Refuse(choice, "there are too many ranges for a Sobol sequence");
  // The runs may have the same seed, and must not draw the same numbers.
  Random random(OriginKey(~seed));
  return sobol ? ShiftedSobol(points, dimensions, random)
               : LatinHypercube(points, dimensions, random);
}

}  // namespace pdesmas::detail
