// The vector filter. range_filter.cc includes it once for each instruction set, after defining
// that set's vectors and primitives. Its arithmetic is exactly that of Geometry.
// NOLINTBEGIN(misc-definitions-in-headers): each copy is in a namespace of its own.

PDESMAS_TARGET inline Reals Wrapped(Reals direct, double extent) {
  const double half = extent / 2;
  return direct > half ? direct - extent : direct < -half ? direct + extent : direct;
}

PDESMAS_TARGET inline Reals LoadAll(const std::byte* from) {
  Reals reals;
  std::memcpy(&reals, from, sizeof reals);
  return reals;
}

template <std::size_t kAxes, bool kBall, bool kWraps>
PDESMAS_TARGET std::size_t Filter(const FilterQuery& query, const Candidates& candidates,
                                  const std::byte** found) {
  // Copies, so that the stores below cannot alias them.
  std::array<double, kAxes> centre;
  std::array<double, kAxes> reach;
  std::array<double, kAxes> extent;
#pragma GCC unroll 3
  for (std::size_t axis = 0; axis < kAxes; ++axis) {
    centre[axis] = query.region.centre[axis];
    reach[axis] = query.region.reach[axis];
    extent[axis] = query.geometry.extent[axis];
  }
  const Words skip = Words{} + static_cast<long long>(Raw(query.skip));
  const auto stride = static_cast<long long>(candidates.entry_size());
  Words steps{};
  for (unsigned lane = 0; lane < kLanes; ++lane) steps[lane] = lane;
  steps *= stride;
  const std::byte** next = found;
  for (const Candidates::Chunk& chunk : candidates.chunks()) {
    const auto [entries, ids, column_size, lanes] = chunk;
#pragma GCC unroll 2
    for (unsigned first = 0; first < kChunkSize; first += kLanes) {
      const std::byte* at = ids + first * sizeof(double);
      Lanes keep =
          Differ(static_cast<Lanes>(lanes >> first), reinterpret_cast<Words>(LoadAll(at)), skip);
      Reals square{};
#pragma GCC unroll 3
      for (std::size_t axis = 0; axis < kAxes; ++axis) {
        Reals offset = LoadAll(at + (1 + axis) * column_size) - centre[axis];
        if constexpr (kWraps) offset = Wrapped(offset, extent[axis]);
        if constexpr (kBall) {
          square = axis == 0 ? offset * offset : square + offset * offset;
        } else {
          keep = AtMost(keep, offset < 0 ? -offset : offset, reach[axis] - Reals{});
        }
      }
      if constexpr (kBall) keep = AtMost(keep, square, reach[0] * reach[0] - Reals{});
      StoreKept(steps + (reinterpret_cast<long long>(entries) + first * stride), keep, next);
      next += std::popcount(keep);
    }
  }
  return static_cast<std::size_t>(next - found);
}

template <std::size_t kAxes>
auto FilterFor(bool ball, bool wraps) {
  if (ball) return wraps ? &Filter<kAxes, true, true> : &Filter<kAxes, true, false>;
  return wraps ? &Filter<kAxes, false, true> : &Filter<kAxes, false, false>;
}

std::size_t FilterAnyRegion(const FilterQuery& query, const Candidates& candidates,
                            const std::byte** found) {
  const bool ball = query.region.shape == Region::Shape::kBall;
  const bool flat = query.geometry.dimensions == 2;
  return (flat ? FilterFor<2>(ball, query.wraps) : FilterFor<3>(ball, query.wraps))(
      query, candidates, found);
}
// NOLINTEND(misc-definitions-in-headers)
