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

PDESMAS_TARGET inline unsigned FirstLanes(std::size_t count) {
  return (1U << std::min<std::size_t>(count, kLanes)) - 1;
}

template <std::size_t kAxes>
PDESMAS_TARGET void Gather(std::size_t stride, BlockRuns runs, std::byte* to,
                           std::size_t column_size) {
  Words steps{};
  for (unsigned lane = 0; lane < kLanes; ++lane) steps[lane] = lane;
  steps *= static_cast<long long>(stride);
  for (const std::span<const Block> run : runs) {
    for (const Block block : run) {
      // An empty cell takes a turn too, which is cheaper than a branch that cannot be predicted.
      std::size_t first = 0;
      do {
        const Words entries = steps + reinterpret_cast<long long>(block.data + first * stride);
        std::memcpy(to + first * sizeof(double), &entries, sizeof entries);
        const std::byte* from = block.data + block.capacity * stride + first * sizeof(double);
        const unsigned lanes = FirstLanes(block.count - first);
#pragma GCC unroll 4
        for (std::size_t column = 0; column <= kAxes; ++column) {
          const Reals words = Load(from + column * block.capacity * sizeof(double), lanes);
          std::memcpy(to + (column + 1) * column_size + first * sizeof(double), &words,
                      sizeof words);
        }
        first += kLanes;
      } while (first < block.count);
      to += block.count * sizeof(double);
    }
  }
}

void GatherAnySpace(const EntryLayout& layout, BlockRuns runs, std::size_t count, Candidates& out) {
  out.count = count;
  out.column_size = (count / kLanes + 2) * sizeof(Reals);
  out.columns.clear();
  std::byte* to = out.columns.Extend((2 + layout.dimensions()) * out.column_size);
  (layout.dimensions() == 2 ? Gather<2> : Gather<3>)(layout.size(), runs, to, out.column_size);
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
  const std::size_t count = candidates.count;
  const std::size_t column_size = candidates.column_size;
  const std::byte* at = candidates.columns.data();
  const std::byte** next = found;
  for (std::size_t first = 0; first < count; first += kLanes, at += sizeof(Reals)) {
    unsigned keep = FirstLanes(count - first) &
                    Differ(reinterpret_cast<Words>(LoadAll(at + column_size)), skip);
    Reals square{};
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < kAxes; ++axis) {
      Reals offset = LoadAll(at + (2 + axis) * column_size) - centre[axis];
      if constexpr (kWraps) offset = Wrapped(offset, extent[axis]);
      if constexpr (kBall) {
        square = axis == 0 ? offset * offset : square + offset * offset;
      } else {
        keep &= AtMost(offset < 0 ? -offset : offset, reach[axis] - Reals{});
      }
    }
    if constexpr (kBall) keep &= AtMost(square, reach[0] * reach[0] - Reals{});
    StoreKept(reinterpret_cast<Words>(LoadAll(at)), keep, next);
    next += std::popcount(keep);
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
