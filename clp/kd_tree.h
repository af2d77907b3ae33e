#pragma once

#include <span>
#include <vector>

#include "core/ids.h"
#include "ssv/geometry.h"

namespace pdesmas::detail {

// Splits the unit square or cube into one box for each worker.
class KdTree {
 public:
  // The boxes hold equal shares of `sample`, or have equal volumes where it is too thin to tell.
  KdTree(std::uint32_t workers, int dimensions, std::vector<Coordinates> sample);

  WorkerId Owner(const Coordinates& point) const;

 private:
  struct Cut {
    std::size_t axis = 0;
    double at = 0;
  };
  struct Box {
    Coordinates low;
    Coordinates high;
  };

  void Split(std::uint32_t first, std::uint32_t end, const Box& box, std::span<Coordinates> sample);

  std::size_t dimensions_;
  // The cut between workers [first, middle) and [middle, end) is at index middle.
  std::vector<Cut> cuts_;
};

}  // namespace pdesmas::detail
