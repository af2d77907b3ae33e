#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bytes.h"
#include "ssv/entry.h"
#include "ssv/geometry.h"

namespace pdesmas::detail {

// The entries of one cell. In a continuous space they are in order of id, and followed by a copy of
// their ids and of each coordinate, in columns of `capacity`, for the vector filters.
struct Block {
  std::byte* data = nullptr;
  std::uint32_t count = 0;
  std::uint32_t capacity = 0;
};

// Runs of neighbouring cells.
using BlockRuns = std::span<const std::span<const Block>>;

// A filter may write this many elements past the last that it finds.
inline constexpr std::size_t kFilterSlack = 8;

// The entries of some cells end to end, in columns: where each lies, its id, and each coordinate.
// Agents of one cell mostly read the same cells, so one gathering serves several reads.
struct Candidates {
  std::size_t count = 0;
  std::size_t column_size = 0;
  Buffer columns;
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

// Gives the same result in two steps.
struct VectorFilter {
  // `count` is that of all the entries in the runs.
  void (*gather)(const EntryLayout& layout, BlockRuns runs, std::size_t count, Candidates& out);
  std::size_t (*filter)(const FilterQuery& query, const Candidates& candidates,
                        const std::byte** found);
};

// Those that this processor can run, the fastest last.
std::vector<VectorFilter> AvailableFilters();

}  // namespace pdesmas::detail
