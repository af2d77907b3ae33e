// The vector filter. range_filter.cc includes it once for each instruction set, after defining
// that set's vectors and primitives. Its arithmetic is exactly that of Geometry.
// NOLINTBEGIN(misc-definitions-in-headers): each copy is in a namespace of its own.

PDESMAS_TARGET inline Reals Wrapped(Reals direct, double extent) {
  const double half = extent / 2;
  return direct > half ? direct - extent : direct < -half ? direct + extent : direct;
}

// A bit for each of the given lanes, set if its entry lies in the region.
template <std::size_t kAxes, bool kBall, bool kWraps>
PDESMAS_TARGET inline unsigned Covered(const Region& region, const Coordinates& extent,
                                       const std::byte* column, std::size_t column_size,
                                       unsigned lanes) {
  unsigned covered = lanes;
  Reals square{};
#pragma GCC unroll 3
  for (std::size_t axis = 0; axis < kAxes; ++axis) {
    Reals offset = Load(column + axis * column_size, lanes) - region.centre[axis];
    if constexpr (kWraps) offset = Wrapped(offset, extent[axis]);
    if constexpr (kBall) {
      square = axis == 0 ? offset * offset : square + offset * offset;
    } else {
      covered &= AtMost(offset < 0 ? -offset : offset, region.reach[axis] - Reals{});
    }
  }
  return kBall ? covered & AtMost(square, region.reach[0] * region.reach[0] - Reals{}) : covered;
}

template <std::size_t kAxes, bool kBall, bool kWraps>
PDESMAS_TARGET std::size_t Filter(const FilterQuery& query, const std::byte** found) {
  // Copies, so that the stores below cannot alias them.
  const Region region = query.region;
  const Coordinates extent = query.geometry.extent;
  const std::size_t stride = query.layout.size();
  const Words skip = Words{} + static_cast<long long>(Raw(query.skip));
  Words steps{};
#pragma GCC unroll 8
  for (unsigned lane = 0; lane < kLanes; ++lane) steps[lane] = lane;
  steps *= static_cast<long long>(stride);

  const std::byte** next = found;
  for (const std::span<const Block> run : query.runs) {
    for (const Block block : run) {
      const std::size_t column_size = block.capacity * sizeof(double);
      // An empty cell takes a turn too, which is cheaper than a branch that cannot be predicted.
      std::size_t first = 0;
      do {
        const std::byte* ids = block.data + block.capacity * stride + first * sizeof(double);
        const unsigned lanes = (1U << std::min<std::size_t>(block.count - first, kLanes)) - 1;
        const unsigned keep =
            Covered<kAxes, kBall, kWraps>(region, extent, ids + column_size, column_size, lanes) &
            Differ(reinterpret_cast<Words>(Load(ids, lanes)), skip);
        StoreKept(steps + reinterpret_cast<long long>(block.data + first * stride), keep, next);
        next += std::popcount(keep);
        first += kLanes;
      } while (first < block.count);
    }
  }
  return static_cast<std::size_t>(next - found);
}

template <std::size_t kAxes>
RangeFilter FilterFor(bool ball, bool wraps) {
  if (ball) return wraps ? Filter<kAxes, true, true> : Filter<kAxes, true, false>;
  return wraps ? Filter<kAxes, false, true> : Filter<kAxes, false, false>;
}

std::size_t FilterAnyRegion(const FilterQuery& query, const std::byte** found) {
  const bool ball = query.region.shape == Region::Shape::kBall;
  const bool flat = query.layout.dimensions() == 2;
  return (flat ? FilterFor<2>(ball, query.wraps) : FilterFor<3>(ball, query.wraps))(query, found);
}

// NOLINTEND(misc-definitions-in-headers)
