#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bytes.h"
#include "ssv/block.h"
#include "ssv/entry.h"
#include "ssv/geometry.h"

namespace pdesmas::detail {

// Entries are tested this many at a time, so columns have room to be read that far past their end,
// and a filter may write as many elements past the last that it finds.
inline constexpr std::size_t kChunkSize = 8;

// The entries of some cells, in order, cut up for the vector filters.
struct Candidates {
  struct Chunk {
    const std::byte* entries;
    // The other columns follow at steps of `column_size`.
    const std::byte* ids;
    std::size_t column_size;
    // A bit for each entry.
    std::uint32_t lanes;
  };

  std::size_t entry_size = 0;
  std::span<const Chunk> chunks;
  // At least as large.
  std::vector<Chunk> storage;
};

struct FilterQuery {
  const Geometry& geometry;
  const Region& region;
  // If false, no offset need be taken around the torus.
  bool wraps;
  AgentId skip;
};

// Writes the entries that lie in the region to `found`, by cell and then id, and returns their
// number. It is plain C++, and needs no columns.
std::size_t PortableFilter(const FilterQuery& query, const EntryLayout& layout, BlockRuns runs,
                           const std::byte** found);

// Gives the same result.
using VectorFilter = std::size_t (*)(const FilterQuery& query, const Candidates& candidates,
                                     const std::byte** found);

// Those that this processor can run, the fastest last.
std::vector<VectorFilter> AvailableFilters();

}  // namespace pdesmas::detail
