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
class Candidates {
 public:
  struct Chunk {
    const std::byte* entries;
    // The other columns follow at steps of `column_size`.
    const std::byte* ids;
    std::size_t column_size;
    // A bit for each entry.
    std::uint32_t lanes;
  };

  void Reset(std::size_t entry_size) {
    entry_size_ = entry_size;
    used_ = 0;
  }
  [[gnu::always_inline]] void Add(const std::byte* entries, const std::byte* ids,
                                  std::size_t column_size, std::size_t count) {
    if (used_ + count / kChunkSize >= chunks_.size())
      chunks_.resize(2 * (used_ + count / kChunkSize + 1));
    Chunk* next = chunks_.data() + used_;
    used_ += (count + kChunkSize - 1) / kChunkSize;
    const std::size_t step = kChunkSize * entry_size_;
    for (; count > kChunkSize;
         count -= kChunkSize, entries += step, ids += kChunkSize * sizeof(AgentId)) {
      *next++ = {entries, ids, column_size, (1U << kChunkSize) - 1};
    }
    *next = {entries, ids, column_size, (1U << count) - 1};
  }

  std::size_t entry_size() const { return entry_size_; }
  std::span<const Chunk> chunks() const { return {chunks_.data(), used_}; }

 private:
  std::size_t entry_size_ = 0;
  std::vector<Chunk> chunks_;
  std::size_t used_ = 0;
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
