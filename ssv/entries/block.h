#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace pdesmas::detail {

// The entries of one cell. In a continuous space they are in order of id, and the vector filters
// have a copy of their ids and of each coordinate, in columns. A loose block has memory of its own,
// with the columns after room for `capacity` entries. A packed one is a stretch of a Pack.
struct Block {
  static constexpr std::uint32_t kPacked = std::uint32_t{1} << 31;

  std::byte* data = nullptr;
  std::uint32_t count = 0;
  // Or kPacked, plus the index of its first entry.
  std::uint32_t capacity = 0;

  bool packed() const { return capacity >= kPacked; }
  std::size_t index_in_pack() const { return capacity - kPacked; }
};

// Runs of neighbouring cells.
using BlockRuns = std::span<const std::span<const Block>>;

}  // namespace pdesmas::detail
