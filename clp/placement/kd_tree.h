#pragma once

#include <span>
#include <vector>

#include "core/fields.h"
#include "core/ids.h"
#include "ssv/geometry/geometry.h"

namespace pdesmas::detail {

inline constexpr Box kUnitBox{{0, 0, 0}, {1, 1, 1}};

// Splits the unit square or cube into one box for each worker.
class KdTree {
 public:
  struct Load {
    Coordinates point;
    double weight;
  };

  KdTree() = default;
  // Each box holds an equal part of `sample`. Where the sample has too few points, boxes are split
  // by volume.
  // Where it does little harm to the balance, a cut lies between two of the equal `bands` of its
  // axis.
  KdTree(std::uint32_t workers, int dimensions, std::vector<Coordinates> sample,
         const Coordinates& bands = {1, 1, 1});

  // Moves the cuts until all workers have about the same total: the `loads` in their box plus their
  // element of `fixed`. So that few cells change owner, a cut keeps its axis unless the loads form
  // a front that lies along it.
  void Balance(std::vector<Load> loads, std::span<const double> fixed);

  WorkerId Owner(const Coordinates& point) const;
  // Points on the box's faces may belong to another worker.
  Box BoxOf(WorkerId worker) const;

  PDESMAS_FIELDS(cuts_, bands_)

 private:
  // A plane across `axis`. Points on the plane are ordered by the other axes, so a cut can divide a
  // row of cells that lies in it.
  struct Cut {
    std::size_t axis = 0;
    Coordinates at{};
    PDESMAS_FIELDS(axis, at)

    Coordinates RankOf(const Coordinates& point) const {
      return {point[axis], point[(axis + 1) % 3], point[(axis + 2) % 3]};
    }
    bool HasBelow(const Coordinates& point) const { return RankOf(point) < at; }
    void Turn(std::span<const Load> loads);
    void Slide(std::span<Load> loads, double wanted_below);
    void Snap(std::span<const Load> loads, double bands);
  };

  void Split(std::uint32_t first, std::uint32_t end, std::size_t dimensions, const Box& box,
             std::span<Coordinates> sample);
  void Balance(std::uint32_t first, std::span<Load> loads, std::span<const double> fixed);

  // The cut between workers [first, middle) and [middle, end) is at index middle.
  std::vector<Cut> cuts_;
  Coordinates bands_{1, 1, 1};
};

}  // namespace pdesmas::detail
