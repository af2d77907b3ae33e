#include "core/memory/bytes.h"

#include <algorithm>
#include <new>
#include <stdexcept>
#include <tuple>

#include "core/memory/pages.h"

namespace pdesmas::detail {

void Buffer::Grow(std::size_t count) {
  constexpr std::size_t kMostWorthCopying = std::size_t{16} << 20;
  const std::size_t capacity = std::max({size_ + count, 2 * capacity_, std::size_t{64}});
  if (dense_ && size_ <= kMostWorthCopying) {
    std::unique_ptr<std::byte, Free> larger(static_cast<std::byte*>(AllocateDense(capacity)));
    std::copy_n(data(), size_, larger.get());
    data_ = std::move(larger);
  } else {
    // For a large block, realloc moves pages and neither copies nor touches them.
    void* larger = std::realloc(data_.get(), capacity);
    if (larger == nullptr) throw std::bad_alloc();
    std::ignore = data_.release();
    data_.reset(static_cast<std::byte*>(larger));
    AdviseDense(larger, capacity);
  }
  capacity_ = capacity;
}

void Reader::RefuseOverrun() { throw std::runtime_error("serialised data ends too early"); }

}  // namespace pdesmas::detail
