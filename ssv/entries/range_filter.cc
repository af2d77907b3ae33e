#include "ssv/entries/range_filter.h"

#if defined(__x86_64__)
#include <immintrin.h>

#include <algorithm>
#include <bit>
#endif

namespace pdesmas::detail {

std::size_t PortableFilter(const FilterQuery& query, const EntryLayout& given_layout,
                           BlockRuns runs, const std::byte** found) {
  // Copies, so that the stores below cannot alias them.
  Geometry geometry = query.geometry;
  geometry.torus = query.wraps;
  const Region region = query.region;
  const EntryLayout layout = given_layout;
  const AgentId skip = query.skip;
  std::size_t count = 0;
  for (const std::span<const Block> run : runs) {
    for (const Block block : run) {
      const std::size_t first = count;
      for (std::size_t i = 0; i < block.count; ++i) {
        const std::byte* entry = found[count] = block.data + i * layout.size();
        const bool covered =
            Geometry::Covers(region, geometry.Offset(region.centre, layout.Position(entry)));
        count += covered && EntryLayout::Head(entry).id != skip ? 1 : 0;
      }
      if (geometry.grid && count > first + 1)
        std::ranges::sort(found + first, found + count, {},
                          [](const std::byte* entry) { return EntryLayout::Head(entry).id; });
    }
  }
  return count;
}

#if defined(__x86_64__)

// The same kernel, compiled once for each instruction set over that set's primitives.
namespace avx512 {
namespace {
#define PDESMAS_TARGET [[gnu::target("avx512f,avx512dq,bmi2,popcnt")]]

using Reals = __m512d;
using Words = __m512i;
constexpr unsigned kLanes = 8;

using Lanes = __mmask8;
PDESMAS_TARGET inline Lanes AtMost(Lanes among, Reals a, Reals b) {
  return _mm512_mask_cmp_pd_mask(among, a, b, _CMP_LE_OQ);
}
PDESMAS_TARGET inline Lanes Differ(Lanes among, Words a, Words b) {
  return _mm512_mask_cmpneq_epi64_mask(among, a, b);
}
PDESMAS_TARGET inline void StoreKept(Words values, Lanes keep, void* to) {
  _mm512_storeu_si512(to, _mm512_mask_compress_epi64(values, keep, values));
}

#include "ssv/entries/range_filter_kernel.inc"
#undef PDESMAS_TARGET
}  // namespace
}  // namespace avx512

namespace avx2 {
namespace {
#define PDESMAS_TARGET [[gnu::target("avx2,bmi2,popcnt")]]

using Reals = __m256d;
using Words = __m256i;
constexpr unsigned kLanes = 4;

using Lanes = unsigned;
PDESMAS_TARGET inline Lanes AtMost(Lanes among, Reals a, Reals b) {
  return among & static_cast<unsigned>(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ)));
}
PDESMAS_TARGET inline Lanes Differ(Lanes among, Words a, Words b) {
  return among & static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(a != b)));
}
// For each mask of lanes, the permutation of 32-bit halves that moves those lanes to the front.
// AVX2 has no compress instruction.
constexpr auto kPackings = [] {
  std::array<std::array<std::uint32_t, std::size_t{2} * kLanes>, 1U << kLanes> packings{};
  for (unsigned keep = 0; keep < packings.size(); ++keep) {
    for (unsigned half = 0, next = 0; half < 2 * kLanes; ++half) {
      if ((keep >> half / 2 & 1U) != 0) packings[keep][next++] = half;
    }
  }
  return packings;
}();
PDESMAS_TARGET inline void StoreKept(Words values, Lanes keep, void* to) {
  const Words packing = _mm256_loadu_si256(reinterpret_cast<const Words*>(&kPackings[keep]));
  _mm256_storeu_si256(static_cast<Words*>(to), _mm256_permutevar8x32_epi32(values, packing));
}

#include "ssv/entries/range_filter_kernel.inc"  // NOLINT(readability-duplicate-include)
#undef PDESMAS_TARGET
}  // namespace
}  // namespace avx2

#endif

std::vector<VectorFilter> AvailableFilters() {
  std::vector<VectorFilter> filters;
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return filters;
  filters.push_back(avx2::kFilter);
  if (__builtin_cpu_supports("avx512dq")) filters.push_back(avx512::kFilter);
#endif
  return filters;
}

}  // namespace pdesmas::detail
