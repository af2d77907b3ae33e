#include "ssv/spaces/range_filter.h"

namespace pdesmas::detail {
namespace {

void FilterPlainly(const FilterQuery& query, const Candidates& candidates,
                   std::span<Probe> probes) {
  Geometry geometry = query.geometry;
  geometry.torus = query.wraps;
  for (Probe& probe : probes) {
    for (const Candidates::Chunk chunk : candidates.chunks()) {
      for (Slot slot = chunk.first; slot < chunk.first + chunk.count(); ++slot) {
        const Coordinates offset = geometry.Offset(probe.centre, query.entries.PositionOf(slot));
        if (Geometry::Covers(query.region, offset) && query.entries.ids[slot] != probe.skip)
          *probe.next++ = slot;
      }
    }
  }
}

}  // namespace

void Candidates::Gather(const CellStore& store, const Lattice& lattice, const Lattice::Cover& cover,
                        bool packed) {
  const std::size_t cells = std::size_t{cover.xs.count} * cover.ys.count * cover.zs.count;
  // Beyond the used ones, there is always room for three chunks for each cell.
  const auto make_room = [&](std::size_t used) {
    if (used + 3 * cells > chunks_.size()) chunks_.resize(2 * (used + 3 * cells));
    return chunks_.data();
  };
  std::size_t used = 0;
  Chunk* chunks = make_room(0);
  // Filling chunks that may go unused costs less than a mispredicted branch.
  const auto add = [&](Slot first, std::uint32_t count, std::uint32_t at_once)
                       __attribute__((always_inline)) {
                         const std::uint32_t added = (count + kChunkSize - 1) / kChunkSize;
                         const auto fill = [&](std::uint32_t i) {
                           chunks[used + i] = {first + i * kChunkSize, count - i * kChunkSize};
                         };
#pragma GCC unroll 3
                         for (std::uint32_t i = 0; i < at_once; ++i) fill(i);
                         if (added > at_once) {
                           chunks = make_room(used + added);
                           for (std::uint32_t i = at_once; i < added; ++i) fill(i);
                         }
                         used += added;
                       };
  lattice.ForEachRun(cover, [&](CellIndex first, CellIndex count) __attribute__((always_inline)) {
    const std::span runs(&store.RunOf(first), count);
    Slot end = runs[0].first;
    bool adjacent = packed;
    for (std::size_t i = 0; packed && i < count; ++i)
      adjacent &= std::exchange(end, runs[i].end()) == runs[i].first;
    if (adjacent) return add(runs[0].first, end - runs[0].first, 3);
    for (const SlotRun run : runs) add(run.first, run.count, 2);
  });
  used_ = used;
}

VectorFilter PortableFilter() { return FilterPlainly; }

}  // namespace pdesmas::detail
