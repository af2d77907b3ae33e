// The range filter in vector code. Highway compiles this file once for each instruction set. Its
// arithmetic is exactly that of Geometry.
#include "ssv/spaces/range_filter.h"

// These would add to the time of a build, and gain little over their neighbours.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3_DL)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ssv/spaces/vector_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pdesmas::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using RealTag = hn::CappedTag<double, kChunkSize>;
using WordTag = hn::RebindToUnsigned<RealTag>;
using Reals = hn::Vec<RealTag>;
using Mask = hn::Mask<RealTag>;

template <bool kWraps>
HWY_INLINE Reals OffsetsFrom(double centre, Reals coordinates, double extent) {
  const RealTag reals;
  const Reals direct = hn::Sub(coordinates, hn::Set(reals, centre));
  if constexpr (!kWraps) return direct;
  const Reals whole = hn::Set(reals, extent);
  return hn::IfThenElse(
      hn::Gt(direct, hn::Set(reals, extent / 2)), hn::Sub(direct, whole),
      hn::IfThenElse(hn::Lt(direct, hn::Set(reals, -extent / 2)), hn::Add(direct, whole), direct));
}

template <bool kSolid, bool kBall>
HWY_INLINE Mask Covers(const Coordinates& reach, Reals x, Reals y, Reals z) {
  const RealTag reals;
  if constexpr (kBall) {
    const Reals flat = hn::Add(hn::Mul(x, x), hn::Mul(y, y));
    return hn::Le(kSolid ? hn::Add(flat, hn::Mul(z, z)) : flat,
                  hn::Set(reals, reach[0] * reach[0]));
  } else {
    const Mask flat = hn::And(hn::Le(hn::Abs(x), hn::Set(reals, reach[0])),
                              hn::Le(hn::Abs(y), hn::Set(reals, reach[1])));
    return kSolid ? hn::And(flat, hn::Le(hn::Abs(z), hn::Set(reals, reach[2]))) : flat;
  }
}

// For each mask, the lanes that it holds.
alignas(32) constexpr auto kLanesOf = [] {
  std::array<std::array<Slot, kChunkSize>, 1 << hn::MaxLanes(RealTag())> lanes{};
  for (unsigned mask = 0; mask < lanes.size(); ++mask) {
    for (unsigned lane = 0, next = 0; lane < kChunkSize; ++lane) {
      if ((mask >> lane & 1U) != 0) lanes[mask][next++] = lane;
    }
  }
  return lanes;
}();

template <std::size_t kProbes, bool kSolid, bool kBall, bool kWraps>
void Filter(const FilterQuery& query, const Candidates& candidates, Probe* given) {
  const RealTag reals;
  const WordTag words;
  const hn::Rebind<Slot, RealTag> slots;
  // Copies, so that the stores below cannot alias them.
  const Coordinates reach{query.region.reach[0], query.region.reach[1], query.region.reach[2]};
  const Coordinates extent = query.geometry.extent;
  const auto* const ids = reinterpret_cast<const std::uint64_t*>(query.entries.ids);
  const auto axes = std::bit_cast<std::array<const double*, 3>>(query.entries.axes);
  std::array<Probe, kProbes> probes;
  std::copy_n(given, kProbes, probes.begin());

  for (const Candidates::Chunk chunk : candidates.chunks()) {
#pragma GCC unroll 2
    for (Slot lane = 0; lane < kChunkSize; lane += hn::Lanes(reals)) {
      const Slot slot = chunk.first + lane;
      const unsigned used = ((1U << chunk.count()) - 1) >> lane;
      const auto names = hn::LoadU(words, ids + slot);
      const Reals xs = hn::LoadU(reals, axes[0] + slot);
      const Reals ys = hn::LoadU(reals, axes[1] + slot);
      const Reals zs = kSolid ? hn::LoadU(reals, axes[2] + slot) : ys;
#pragma GCC unroll 4
      for (Probe& probe : probes) {
        const Mask covered =
            Covers<kSolid, kBall>(reach, OffsetsFrom<kWraps>(probe.centre[0], xs, extent[0]),
                                  OffsetsFrom<kWraps>(probe.centre[1], ys, extent[1]),
                                  OffsetsFrom<kWraps>(probe.centre[2], zs, extent[2]));
        std::array<std::uint8_t, 8> bits{};
        hn::StoreMaskBits(words,
                          hn::AndNot(hn::Eq(names, hn::Set(words, Raw(probe.skip))),
                                     hn::RebindMask(words, covered)),
                          bits.data());
        const unsigned kept = bits[0] & used;
        hn::StoreU(hn::Add(hn::LoadU(slots, kLanesOf[kept].data()), hn::Set(slots, slot)), slots,
                   probe.next);
        probe.next += hwy::PopCount(kept);
      }
    }
  }
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kProbes; ++i) given[i].next = probes[i].next;
}

// Four probes in a pass are as many as the registers hold.
template <bool kSolid, bool kBall, bool kWraps>
void FilterAll(const FilterQuery& query, const Candidates& candidates, std::span<Probe> probes) {
  for (; probes.size() >= 4; probes = probes.subspan(4))
    Filter<4, kSolid, kBall, kWraps>(query, candidates, probes.data());
  if (probes.size() == 3) Filter<3, kSolid, kBall, kWraps>(query, candidates, probes.data());
  if (probes.size() == 2) Filter<2, kSolid, kBall, kWraps>(query, candidates, probes.data());
  if (probes.size() == 1) Filter<1, kSolid, kBall, kWraps>(query, candidates, probes.data());
}

template <bool kSolid>
VectorFilter FilterFor(bool ball, bool wraps) {
  if (ball) return wraps ? &FilterAll<kSolid, true, true> : &FilterAll<kSolid, true, false>;
  return wraps ? &FilterAll<kSolid, false, true> : &FilterAll<kSolid, false, false>;
}

// NOLINTBEGIN(misc-definitions-in-headers): each inclusion has a namespace of its own.
void FilterAnyRegion(const FilterQuery& query, const Candidates& candidates,
                     std::span<Probe> probes) {
  const bool ball = query.region.shape == Region::Shape::kBall;
  const bool solid = query.geometry.dimensions == 3;
  (solid ? FilterFor<true>(ball, query.wraps) : FilterFor<false>(ball, query.wraps))(
      query, candidates, probes);
}

VectorFilter FilterOfTarget() { return FilterAnyRegion; }
// NOLINTEND(misc-definitions-in-headers)

}  // namespace pdesmas::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pdesmas::detail {

HWY_EXPORT(FilterOfTarget);

VectorFilter FastestFilter() { return HWY_DYNAMIC_DISPATCH(FilterOfTarget)(); }

}  // namespace pdesmas::detail
#endif
