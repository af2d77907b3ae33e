#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/memory/bytes.h"
#include "ssv/entries/block.h"
#include "ssv/entry.h"
#include "ssv/geometry/geometry.h"

namespace pdesmas::detail {

// Entries are tested this many at a time. So a filter may read this many elements past the end of a
// column, and write this many past its last result; both need the room.
inline constexpr std::size_t kChunkSize = 8;

// The input of a vector filter: the entries of some cells, in order, in chunks of up to kChunkSize.
class Candidates {
 public:
  struct Chunk {
    const std::byte* entries;
    // The other columns follow at steps of `column_size`.
    const std::byte* ids;
    std::size_t column_size;
    // A mask with one bit set for each entry in the chunk.
    std::uint32_t lanes;
  };

  void Reset(std::size_t entry_size) {
    entry_size_ = entry_size;
    used_ = 0;
  }
  [[gnu::always_inline]] void Add(const std::byte* entries, const std::byte* ids,
                                  std::size_t column_size, std::size_t count) {
    if (count / kChunkSize + kChunksAtOnce > chunks_.size() - used_) [[unlikely]] {
      chunks_.resize(2 * (used_ + count / kChunkSize + kChunksAtOnce));
    }
    Chunk* const first = chunks_.data() + used_;
    const std::size_t added = (count + kChunkSize - 1) / kChunkSize;
    const std::size_t step = kChunkSize * entry_size_;
    used_ += added;
    const auto fill = [&](std::size_t i) __attribute__((always_inline)) {
      first[i].entries = entries + i * step;
      first[i].ids = ids + i * kChunkSize * sizeof(AgentId);
      first[i].column_size = column_size;
      first[i].lanes = kAllLanes;
      asm volatile("" ::: "memory");  // stops vectorisation, which would double the cost
    };
    // Filling chunks that may go unused costs less than a mispredicted branch.
    fill(0);
    fill(1);
    fill(2);
    for (std::size_t i = kChunksAtOnce; i < added; ++i) fill(i);
    first[std::max<std::size_t>(added, 1) - 1].lanes = kAllLanes >> (-count % kChunkSize);
  }

  std::size_t entry_size() const { return entry_size_; }
  std::span<const Chunk> chunks() const { return {chunks_.data(), used_}; }

 private:
  static constexpr std::size_t kChunksAtOnce = 3;
  static constexpr std::uint32_t kAllLanes = (1U << kChunkSize) - 1;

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

// One range read for a vector filter, which stores the matching entries at `next` and advances it.
// `skip` is the reading agent, which never matches.
struct Probe {
  const double* centre;
  AgentId skip;
  const std::byte** next;
};

inline constexpr std::size_t kGroupSize = 4;

// SIMD equivalents of PortableFilter: `one` serves a single probe, and `group` serves kGroupSize
// probes in one pass. Each probe's `centre` and `skip` override the query's.
struct VectorFilter {
  using Function = void (*)(const FilterQuery& query, const Candidates& candidates, Probe* probes);
  Function one = nullptr;
  Function group = nullptr;
};

// The vector filters that this processor can run, the fastest last.
std::vector<VectorFilter> AvailableFilters();

}  // namespace pdesmas::detail
