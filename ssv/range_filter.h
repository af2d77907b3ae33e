#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ssv/entry.h"

namespace pdesmas::detail {

// The entries of one cell, in order of id. In a continuous space they are followed by a copy of
// their ids and of each coordinate, in columns of `capacity`, for the vector filters.
struct Block {
  std::byte* data = nullptr;
  std::uint32_t count = 0;
  std::uint32_t capacity = 0;
};

// A filter may write this many elements past the last that it finds.
inline constexpr std::size_t kFilterSlack = 8;

struct FilterQuery {
  const Geometry& geometry;
  const EntryLayout& layout;
  const Region& region;
  // If false, no offset need be taken around the torus.
  bool wraps;
  AgentId skip;
  // Runs of neighbouring cells.
  std::span<const std::span<const Block>> runs;
};

// Writes the entries that lie in the region to `found`, in order, and returns their number.
using RangeFilter = std::size_t (*)(const FilterQuery& query, const std::byte** found);

// Plain C++, and needs no columns.
std::size_t PortableFilter(const FilterQuery& query, const std::byte** found);

// Those that this processor can run, from the portable one to the fastest. All give the same
// result.
std::vector<RangeFilter> AvailableFilters();

}  // namespace pdesmas::detail
