#include "ssv/blocks/range_filter.h"

#include <span>

namespace pdesmas::detail {
namespace {

void FilterPlainly(const FilterQuery& query, const Candidates& candidates,
                   std::span<Probe> probes) {
  Geometry geometry = query.geometry;
  geometry.torus = query.wraps;
  const EntryLayout layout(geometry.dimensions, 0);
  for (Probe& probe : probes) {
    const Coordinates centre{probe.centre[0], probe.centre[1],
                             geometry.dimensions == 3 ? probe.centre[2] : 0};
    for (const Candidates::Chunk& chunk : candidates.chunks()) {
      const std::byte* entry = chunk.entries;
      for (std::size_t i = 0; i < chunk.count; ++i, entry += candidates.entry_size()) {
        const bool covered =
            Geometry::Covers(query.region, geometry.Offset(centre, layout.Position(entry)));
        *probe.next = entry;
        probe.next += covered && EntryLayout::Head(entry).id != probe.skip ? 1 : 0;
      }
    }
  }
}

}  // namespace

VectorFilter PortableFilter() { return FilterPlainly; }

}  // namespace pdesmas::detail
