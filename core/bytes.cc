#include "core/bytes.h"

#include <algorithm>
#include <new>
#include <stdexcept>
#include <tuple>

#include "core/pages.h"

namespace pdesmas::detail {

// For a large block, realloc moves pages and neither copies nor touches them.
void Buffer::Grow(std::size_t count) {
  const std::size_t capacity = std::max({size_ + count, 2 * capacity_, std::size_t{64}});
  void* larger = std::realloc(data_.get(), capacity);
  if (larger == nullptr) throw std::bad_alloc();
  std::ignore = data_.release();
  data_.reset(static_cast<std::byte*>(larger));
  capacity_ = capacity;
  AdviseDense(larger, capacity);
}

void Reader::RefuseOverrun() { throw std::runtime_error("serialised data ends too early"); }

}  // namespace pdesmas::detail
