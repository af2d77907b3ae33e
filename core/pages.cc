#include "core/pages.h"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace pdesmas::detail {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr std::size_t kSmallestSlab = std::size_t{64} << 10;
constexpr std::size_t kLargestSlab = std::size_t{16} << 20;

}  // namespace

Pages::Pages(std::size_t size, Density density) : mapping_(nullptr, Unmap{0}), start_(nullptr) {
  const bool huge = density == Density::kDense && size >= kHugePage / 2;
  std::size_t room = huge ? size + 2 * kHugePage : size + 1;
  void* start = mmap(nullptr, room, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  mapping_ = {static_cast<std::byte*>(start), Unmap{room}};
  if (huge) {
    std::align(kHugePage, size, start, room);
    madvise(start, room, MADV_HUGEPAGE);  // only advice, so failure is harmless
  }
  start_ = static_cast<std::byte*>(start);
}

void Pages::Unmap::operator()(std::byte* mapping) const { munmap(mapping, size); }

void Arena::Grow(std::size_t size) {
  slab_size_ = std::max(size, std::clamp(2 * slab_size_, kSmallestSlab, kLargestSlab));
  next_ = slabs_.emplace_back(slab_size_, Density::kDense).data();
  end_ = next_ + slab_size_;
}

}  // namespace pdesmas::detail
