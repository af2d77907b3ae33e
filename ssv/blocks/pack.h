#pragma once

#include <cstddef>

#include "core/memory/pages.h"
#include "ssv/blocks/range_filter.h"
#include "ssv/entry.h"

namespace pdesmas::detail {

// One array that holds the entries of many cells end to end, with their columns laid out likewise.
// The filter can then take neighbouring cells as one range, and a sweep over them reads memory in
// order.
class Pack {
 public:
  Pack(EntryLayout layout, std::size_t capacity)
      : layout_(layout),
        capacity_(capacity),
        pages_(capacity * layout.size() + (1 + layout.dimensions()) * column_size(),
               Density::kDense),
        ids_(entry(capacity)) {}

  std::size_t capacity() const { return capacity_; }
  std::size_t column_size() const { return (capacity_ + kChunkSize) * sizeof(double); }
  std::byte* entry(std::size_t index) const { return pages_.data() + index * layout_.size(); }
  std::byte* id(std::size_t index) const { return ids_ + index * sizeof(AgentId); }

  void FillColumns(std::size_t count) const {
    const EntryLayout layout = layout_;
    const std::size_t step = column_size();
    const std::byte* from = entry(0);
    for (std::byte *to = id(0), *end = id(count); to != end;
         to += sizeof(double), from += layout.size()) {
      layout.CopyToColumns(from, to, step);
    }
  }

 private:
  EntryLayout layout_;
  std::size_t capacity_;
  Pages pages_;
  std::byte* ids_;
};

}  // namespace pdesmas::detail
