// The range filter in vector code. Highway compiles this file once for each instruction set. Its
// arithmetic is exactly that of Geometry.
#include "ssv/blocks/range_filter.h"

// These would add to the time of a build, and gain little over their neighbours.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3_DL)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ssv/blocks/vector_filter.cc"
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

// For each mask of four lanes, the permutation of 32-bit halves that moves those lanes to the
// front.
[[maybe_unused]] alignas(32) constexpr auto kPackings = [] {
  std::array<std::array<std::int32_t, 8>, 16> packings{};
  for (unsigned kept = 0; kept < packings.size(); ++kept) {
    for (unsigned half = 0, next = 0; half < 8; ++half) {
      if ((kept >> half / 2 & 1U) != 0) packings[kept][next++] = static_cast<std::int32_t>(half);
    }
  }
  return packings;
}();

// Returns how many it has stored. For AVX2, GCC builds the table of Highway 1.0's own CompressStore
// anew at each call, which triples the time of the filter.
HWY_INLINE std::size_t StoreKept(hn::Vec<WordTag> values, hn::Mask<WordTag> kept,
                                 const std::byte** to) {
  const WordTag words;
  auto* const next = reinterpret_cast<std::uint64_t*>(to);
#if HWY_TARGET == HWY_AVX2
  const hn::Repartition<std::uint32_t, WordTag> halves;
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(words, kept, bits.data());
  const auto packing = hn::SetTableIndices(halves, kPackings[bits[0]].data());
  hn::StoreU(hn::BitCast(words, hn::TableLookupLanes(hn::BitCast(halves, values), packing)), words,
             next);
  return hwy::PopCount(bits[0]);
#else
  return hn::CompressStore(values, kept, words, next);
#endif
}

template <std::size_t kProbes, bool kSolid, bool kBall, bool kWraps>
void Filter(const FilterQuery& query, const Candidates& candidates, Probe* given) {
  const RealTag reals;
  const WordTag words;
  // Copies, so that the stores below cannot alias them.
  const Coordinates reach{query.region.reach[0], query.region.reach[1], query.region.reach[2]};
  const Coordinates extent = query.geometry.extent;
  std::array<Coordinates, kProbes> centres;
  std::array<Probe, kProbes> probes;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kProbes; ++i) {
    probes[i] = given[i];
    centres[i] = {given[i].centre[0], given[i].centre[1], kSolid ? given[i].centre[2] : 0};
  }
  const std::size_t stride = candidates.entry_size();
  const auto steps = hn::LoadU(words, candidates.steps().data());
  for (const Candidates::Chunk& chunk : candidates.chunks()) {
    const auto [entries, ids, column_size, count] = chunk;
#pragma GCC unroll 2
    for (std::size_t first = 0; first < kChunkSize; first += hn::Lanes(reals)) {
      const auto column = [ids = ids, size = column_size, first](std::size_t i) {
        return reinterpret_cast<const double*>(ids + i * size) + first;
      };
      const auto names = hn::LoadU(words, reinterpret_cast<const std::uint64_t*>(column(0)));
      // A lane that holds no entry gets a NaN, which no region covers.
      const Reals xs =
          hn::Or(hn::LoadU(reals, column(1)),
                 hn::BitCast(reals, hn::LoadU(words, &kUnusedLanes[kChunkSize - count + first])));
      const Reals ys = hn::LoadU(reals, column(2));
      const Reals zs = kSolid ? hn::LoadU(reals, column(3)) : ys;
      const auto addresses = hn::Add(
          steps, hn::Set(words, reinterpret_cast<std::uintptr_t>(entries) + first * stride));
#pragma GCC unroll 4
      for (std::size_t i = 0; i < kProbes; ++i) {
        const Mask covered =
            Covers<kSolid, kBall>(reach, OffsetsFrom<kWraps>(centres[i][0], xs, extent[0]),
                                  OffsetsFrom<kWraps>(centres[i][1], ys, extent[1]),
                                  OffsetsFrom<kWraps>(centres[i][2], zs, extent[2]));
        const auto kept = hn::AndNot(hn::Eq(names, hn::Set(words, Raw(probes[i].skip))),
                                     hn::RebindMask(words, covered));
        probes[i].next += StoreKept(addresses, kept, probes[i].next);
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
