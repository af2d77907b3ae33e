#pragma once

#include <cstddef>
#include <span>

namespace pdesmas::detail {

// One of some equal parts of a job. The default is the whole.
struct Part {
  // The bounds of its share of `size` items.
  std::size_t First(std::size_t size) const { return size * index / count; }
  std::size_t End(std::size_t size) const { return size * (index + 1) / count; }
  auto Of(auto&& items) const {
    const std::size_t first = First(items.size());
    return std::span(items).subspan(first, End(items.size()) - first);
  }

  std::size_t index = 0;
  std::size_t count = 1;
};

}  // namespace pdesmas::detail
