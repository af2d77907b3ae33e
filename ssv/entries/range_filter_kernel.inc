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

// Returns the lanes of `among` whose entries lie in the probe's range. `columns` holds a vector of
// ids, then one for each coordinate.
template <std::size_t kAxes, bool kBall, bool kWraps>
[[gnu::always_inline]] PDESMAS_TARGET inline Lanes InRange(Lanes among, const Reals* columns,
                                                           const Probe& probe,
                                                           const Coordinates& reach,
                                                           const Coordinates& extent) {
  Lanes keep = Differ(among, reinterpret_cast<Words>(columns[0]),
                      Words{} + static_cast<long long>(Raw(probe.skip)));
  Reals square{};
#pragma GCC unroll 3
  for (std::size_t axis = 0; axis < kAxes; ++axis) {
    Reals offset = columns[1 + axis] - probe.centre[axis];
    if constexpr (kWraps) offset = Wrapped(offset, extent[axis]);
    if constexpr (kBall) {
      square = axis == 0 ? offset * offset : square + offset * offset;
    } else {
      keep = AtMost(keep, offset < 0 ? -offset : offset, reach[axis] - Reals{});
    }
  }
  return kBall ? AtMost(keep, square, reach[0] * reach[0] - Reals{}) : keep;
}

template <std::size_t kProbes, std::size_t kAxes, bool kBall, bool kWraps>
PDESMAS_TARGET void Filter(const FilterQuery& query, const Candidates& candidates, Probe* given) {
  // Copies, so that the stores below cannot alias them.
  std::array<Coordinates, kProbes> centres;
  std::array<Probe, kProbes> probes;
  const Coordinates reach{query.region.reach[0], query.region.reach[1], query.region.reach[2]};
  const Coordinates extent = query.geometry.extent;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kProbes; ++i) {
    const auto& [centre, skip, next] = given[i];
    centres[i] = {centre[0], centre[1], kAxes == 3 ? centre[2] : 0};
    probes[i] = {centres[i].data(), skip, next};
  }
  const auto stride = static_cast<long long>(candidates.entry_size());
  Words steps{};
  for (unsigned lane = 0; lane < kLanes; ++lane) steps[lane] = lane;
  steps *= stride;

  for (const Candidates::Chunk& chunk : candidates.chunks()) {
    const auto [entries, ids, column_size, lanes] = chunk;
    for (unsigned first = 0; first < kChunkSize; first += kLanes) {
      Reals
          columns[1 + kAxes];  // NOLINT(modernize-avoid-c-arrays): std::array drops its attributes
#pragma GCC unroll 4
      for (std::size_t i = 0; i <= kAxes; ++i)
        columns[i] = LoadAll(ids + first * sizeof(double) + i * column_size);
      const Words addresses = steps + (reinterpret_cast<long long>(entries) + first * stride);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < kProbes; ++i) {
        const Lanes keep = InRange<kAxes, kBall, kWraps>(static_cast<Lanes>(lanes >> first),
                                                         columns, probes[i], reach, extent);
        StoreKept(addresses, keep, probes[i].next);
        probes[i].next += std::popcount(keep);
      }
    }
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kProbes; ++i) given[i].next = probes[i].next;
}

template <std::size_t kProbes, std::size_t kAxes>
auto FilterFor(bool ball, bool wraps) {
  if (ball)
    return wraps ? &Filter<kProbes, kAxes, true, true> : &Filter<kProbes, kAxes, true, false>;
  return wraps ? &Filter<kProbes, kAxes, false, true> : &Filter<kProbes, kAxes, false, false>;
}

template <std::size_t kProbes>
void FilterAnyRegion(const FilterQuery& query, const Candidates& candidates, Probe* probes) {
  const bool ball = query.region.shape == Region::Shape::kBall;
  const bool flat = query.geometry.dimensions == 2;
  (flat ? FilterFor<kProbes, 2>(ball, query.wraps) : FilterFor<kProbes, 3>(ball, query.wraps))(
      query, candidates, probes);
}

constexpr VectorFilter kFilter{FilterAnyRegion<1>, FilterAnyRegion<kGroupSize>};
// NOLINTEND(misc-definitions-in-headers)
