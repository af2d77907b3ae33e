#pragma once

#include <cstdint>
#include <span>

#include "ssv/entry.h"
#include "ssv/matches.h"

namespace pdesmas::detail {

// The entries of one cell, in order of id. In a continuous space they are followed by a copy of
// their ids and of each coordinate, in columns of `capacity`, for the vector filter.
struct Block {
  std::byte* data = nullptr;
  std::uint32_t count = 0;
  std::uint32_t capacity = 0;
};

// The vector filter may read and write this many elements past the end of any column.
inline constexpr std::size_t kFilterSlack = 8;

struct FilterQuery {
  const Geometry& geometry;
  const EntryLayout& layout;
  const Region& region;
  AgentId skip;
};

// Appends to `matches` the entries of the blocks that lie in the region, in order.
using RangeFilter = void (*)(const FilterQuery& query, std::span<const Block> blocks, Matches& matches);

// Plain C++, and needs no columns.
void PortableFilter(const FilterQuery& query, std::span<const Block> blocks, Matches& matches);

// The same result, bit for bit, by the widest vector instructions that this processor has.
RangeFilter VectorFilter();

}  // namespace pdesmas::detail
