#include "core/bytes.h"

#include <algorithm>
#include <stdexcept>

#include "core/pages.h"

namespace pdesmas::detail {

void Buffer::Grow(std::size_t count) {
  capacity_ = std::max({size_ + count, 2 * capacity_, std::size_t{64}});
  auto larger = std::make_unique_for_overwrite<std::byte[]>(capacity_);
  AdviseDense(larger.get(), capacity_);
  if (size_ > 0) std::memcpy(larger.get(), data_.get(), size_);
  data_ = std::move(larger);
}

void Reader::RefuseOverrun() { throw std::runtime_error("serialised data ends too early"); }

}  // namespace pdesmas::detail
