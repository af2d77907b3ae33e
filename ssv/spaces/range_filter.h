#pragma once

#include <vector>

#include "ssv/spaces/cell_store.h"

namespace pdesmas::detail {

// Entries are tested this many at a time. So a filter may read this many elements past the end of a
// column, and write this many past its last result; both need the room.
inline constexpr std::uint32_t kChunkSize = 8;

// The input of a vector filter: the slots of some cells, in order, in chunks of up to kChunkSize.
class Candidates {
 public:
  struct Chunk {
    std::uint32_t count() const { return std::min(left, kChunkSize); }

    Slot first;
    // Up to the end of its run.
    std::uint32_t left;
  };

  // Takes the runs of the cover's cells. Packed ones that lie end to end can share chunks.
  void Gather(const CellStore& store, const Lattice& lattice, const Lattice::Cover& cover,
              bool packed);

  std::span<const Chunk> chunks() const { return {chunks_.data(), used_}; }
  // What a filter needs for its results.
  std::size_t room() const { return (used_ + 1) * kChunkSize; }

 private:
  std::vector<Chunk> chunks_;
  std::size_t used_ = 0;
};

struct FilterQuery {
  const Entries& entries;
  const Geometry& geometry;
  const Region& region;
  // If false, no offset need be taken around the torus.
  bool wraps;
};

// One range read for a vector filter, which stores the matching slots at `next` and advances it.
// `skip` is the reading agent, which never matches.
struct Probe {
  Coordinates centre;
  AgentId skip;
  Slot* next;
};

// Finds, for each probe, the candidates that lie in the region, and keeps their order. A probe's
// `centre` overrides the query's.
using VectorFilter = void (*)(const FilterQuery& query, const Candidates& candidates,
                              std::span<Probe> probes);

// In plain C++, one entry at a time.
VectorFilter PortableFilter();
// With the widest vectors that this processor has.
VectorFilter FastestFilter();

}  // namespace pdesmas::detail
