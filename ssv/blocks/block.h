#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace pdesmas::detail {

// The entries of one cell. They are sorted by id, and their ids and
// coordinates are also copied into columns, one array each, for the vector filters. A loose block
// has its own memory: room for `capacity` entries, followed by the columns. A packed block is a
// contiguous range of a Pack.
struct Block {
  static constexpr std::uint32_t kPacked = std::uint32_t{1} << 31;

  std::byte* data = nullptr;
  std::uint32_t count = 0;
  // For a packed block, this holds kPacked plus the index of its first entry in the Pack.
  std::uint32_t capacity = 0;

  bool packed() const { return capacity >= kPacked; }
  std::size_t index_in_pack() const { return capacity - kPacked; }
};

}  // namespace pdesmas::detail
