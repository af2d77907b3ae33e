#include "ssv/range_filter.h"

// Highway includes this file once more for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ssv/range_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pdesmas::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::CappedTag<double, kFilterSlack>;
using Words = hn::RebindToUnsigned<Reals>;
using RealVector = hn::Vec<Reals>;

// Stores the kept lanes side by side, and anything after them. Highway 1.0.3's own Compress, built
// by GCC, copies its whole lookup table to the stack at every call.
HWY_INLINE void StoreKept(RealVector lanes, hn::Mask<Reals> keep, void* to) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  _mm512_storeu_pd(to, _mm512_maskz_compress_pd(keep.raw, lanes.raw));
#else
  const Reals d;
  HWY_ALIGN std::array<double, kFilterSlack> values;
  std::array<std::uint8_t, kFilterSlack> bits{};
  hn::Store(lanes, d, values.data());
  hn::StoreMaskBits(d, keep, bits.data());
  auto* next = static_cast<std::byte*>(to);
  for (std::size_t lane = 0; lane < hn::Lanes(d); ++lane) {
    std::memcpy(next, &values[lane], sizeof(double));
    next += (bits[0] >> lane & 1U) * sizeof(double);
  }
#endif
}

// Geometry::Offset, for a vector of coordinates.
HWY_INLINE RealVector Offsets(const double* to, double from, double extent, double half) {
  const Reals d;
  const RealVector direct = hn::Sub(hn::LoadU(d, to), hn::Set(d, from));
  const RealVector side = hn::Set(d, extent);
  return hn::IfThenElse(
      hn::Gt(direct, hn::Set(d, half)), hn::Sub(direct, side),
      hn::IfThenElse(hn::Lt(direct, hn::Set(d, -half)), hn::Add(direct, side), direct));
}

// Geometry::Covers, for a vector of offsets.
template <std::size_t kAxes, Region::Shape kShape>
HWY_INLINE hn::Mask<Reals> Covered(const Coordinates& reach, RealVector x, RealVector y,
                                   RealVector z) {
  const Reals d;
  if constexpr (kShape == Region::Shape::kBall) {
    RealVector square = hn::Add(hn::Mul(x, x), hn::Mul(y, y));
    if constexpr (kAxes == 3) square = hn::Add(square, hn::Mul(z, z));
    return hn::Le(square, hn::Set(d, reach[0] * reach[0]));
  } else {
    const auto flat = hn::And(hn::Le(hn::Abs(x), hn::Set(d, reach[0])),
                              hn::Le(hn::Abs(y), hn::Set(d, reach[1])));
    return hn::And(flat, hn::Le(hn::Abs(z), hn::Set(d, reach[2])));
  }
}

template <std::size_t kAxes, Region::Shape kShape>
void Filter(const FilterQuery& query, std::span<const Block> blocks, Matches& matches) {
  const Reals d;
  const Words w;
  // Copies, so that the stores below cannot alias them.
  const Coordinates centre = query.region.centre;
  const Coordinates reach = query.region.reach;
  const Coordinates extent = query.geometry.extent;
  const double wrap = query.geometry.torus ? 0.5 : HUGE_VAL;
  const std::size_t stride = query.layout.size();
  const auto skip = hn::Set(w, Raw(query.skip));
  Matches out = matches;
  HWY_ALIGN std::array<std::uint64_t, kFilterSlack> steps;
  for (std::size_t lane = 0; lane < steps.size(); ++lane) steps[lane] = lane * stride;
  const auto step = hn::Load(w, steps.data());

  for (const Block block : blocks) {
    const auto* ids = reinterpret_cast<const std::uint64_t*>(block.data + block.capacity * stride);
    for (std::size_t i = 0; i < block.count; i += hn::Lanes(d)) {
      const auto offsets = [&](std::size_t axis) HWY_ATTR {
        const double* column = reinterpret_cast<const double*>(ids) + (axis + 1) * block.capacity;
        return Offsets(column + i, centre[axis], extent[axis], extent[axis] * wrap);
      };
      const RealVector x = offsets(0);
      const RealVector y = offsets(1);
      const RealVector z = kAxes == 3 ? offsets(2) : hn::Zero(d);
      const auto self = hn::RebindMask(d, hn::Eq(hn::LoadU(w, ids + i), skip));
      const auto keep = hn::AndNot(self, hn::And(hn::FirstN(d, block.count - i),
                                                 Covered<kAxes, kShape>(reach, x, y, z)));
      const auto first = reinterpret_cast<std::uintptr_t>(block.data + i * stride);
      StoreKept(hn::BitCast(d, hn::Add(hn::Set(w, first), step)), keep, out.entries + out.count);
      StoreKept(x, keep, out.offsets[0] + out.count);
      StoreKept(y, keep, out.offsets[1] + out.count);
      if constexpr (kAxes == 3) StoreKept(z, keep, out.offsets[2] + out.count);
      out.count += hn::CountTrue(d, keep);
    }
  }
  matches.count = out.count;
}

void FilterAnyRegion(const FilterQuery& query, std::span<const Block> blocks, Matches& matches) {
  using enum Region::Shape;
  const bool ball = query.region.shape == kBall;
  if (query.layout.dimensions() == 2) {
    (ball ? Filter<2, kBall> : Filter<2, kBox>)(query, blocks, matches);
  } else {
    (ball ? Filter<3, kBall> : Filter<3, kBox>)(query, blocks, matches);
  }
}

RangeFilter ThisTargetsFilter() { return FilterAnyRegion; }

}  // namespace
}  // namespace pdesmas::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pdesmas::detail {

HWY_EXPORT(ThisTargetsFilter);

RangeFilter VectorFilter() { return HWY_DYNAMIC_DISPATCH(ThisTargetsFilter)(); }

void PortableFilter(const FilterQuery& query, std::span<const Block> blocks, Matches& matches) {
  const Geometry geometry = query.geometry;
  const Region region = query.region;
  const EntryLayout layout = query.layout;
  Matches out = matches;
  for (const Block block : blocks) {
    for (std::size_t i = 0; i < block.count; ++i) {
      const std::byte* entry = block.data + i * layout.size();
      const Coordinates offset = geometry.Offset(region.centre, layout.Position(entry));
      out.entries[out.count] = entry;
      for (std::size_t axis = 0; axis < offset.size(); ++axis) {
        out.offsets[axis][out.count] = offset[axis];
      }
      out.count += Geometry::Covers(region, offset) && EntryLayout::Head(entry).id != query.skip;
    }
  }
  matches.count = out.count;
}

}  // namespace pdesmas::detail
#endif
