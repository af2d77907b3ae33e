#include "core/memory/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <new>

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#endif

namespace pdesmas::detail {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr std::size_t kWorthAHugePage = kHugePage / 8;
constexpr std::size_t kSmallestSlab = std::size_t{64} << 10;
constexpr std::size_t kLargestSlab = std::size_t{16} << 20;

std::size_t InHugePages(std::size_t size) { return (size + kHugePage - 1) / kHugePage * kHugePage; }
bool WantsHugePages(std::size_t size) {
  return size >= (is_one_of_many ? 4 * kHugePage : kWorthAHugePage);
}

std::byte* Map(std::size_t size) {
  void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  return static_cast<std::byte*>(start);
}

}  // namespace

void AdviseDense(void* start, std::size_t size) {
  // Only advice, so failure is harmless.
  if (std::align(kHugePage, kHugePage, start, size) != nullptr) {
    madvise(start, size / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
}

void ReleasePages(void* start, std::size_t size) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(page, page, start, size) != nullptr)
    madvise(start, size / page * page, MADV_DONTNEED);
}

void* AllocateDense(std::size_t size) {
  const bool huge = WantsHugePages(size);
  if (huge) size = InHugePages(size);
  void* block = huge ? std::aligned_alloc(kHugePage, size) : std::malloc(size);
  if (block == nullptr) throw std::bad_alloc();
  AdviseDense(block, size);
  return block;
}

void* MapDense(std::size_t size) {
  if (size < kWorthAHugePage) return operator new(size);
  const std::size_t whole = InHugePages(size);
  std::byte* const mapping = Map(whole + kHugePage);
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(mapping) % kHugePage;
  std::byte* const block = mapping + before;
  if (before > 0) munmap(mapping, before);
  munmap(block + whole, kHugePage - before);
  if (WantsHugePages(size)) AdviseDense(block, whole);
  Poison(block + size, whole - size);
  return block;
}

void UnmapDense(void* block, std::size_t size) {
  if (size < kWorthAHugePage) return operator delete(block);
  Unpoison(block, InHugePages(size));
  munmap(block, InHugePages(size));
}

#if defined(__SANITIZE_ADDRESS__)
void Poison(const void* start, std::size_t size) { ASAN_POISON_MEMORY_REGION(start, size); }
void Unpoison(const void* start, std::size_t size) { ASAN_UNPOISON_MEMORY_REGION(start, size); }
#else
void Poison(const void* /*start*/, std::size_t /*size*/) {}
void Unpoison(const void* /*start*/, std::size_t /*size*/) {}
#endif

Pages::Pages(std::size_t size, Density density)
    : mapping_(nullptr, Unmap{0}), start_(nullptr), size_(size), density_(density) {
  const bool huge = density == Density::kDense && size >= kWorthAHugePage;
  std::size_t room = huge ? size + 2 * kHugePage : size + 1;
  void* start = Map(room);
  mapping_ = {static_cast<std::byte*>(start), Unmap{room}};
  if (huge) {
    std::align(kHugePage, size, start, room);
    AdviseDense(start, room);
  }
  start_ = static_cast<std::byte*>(start);
}

// The old range stays mapped until it is freed here, so no other thread can be given it meanwhile.
// Linux before 5.7 refuses such a move.
void Pages::Grow(std::size_t size) {
  Pages larger(size, density_);
  if (size_ < kWorthAHugePage ||
      mremap(start_, size_, size_, MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP,
             larger.start_) == MAP_FAILED)
    std::memcpy(larger.start_, start_, size_);
  *this = std::move(larger);
}

void Pages::Unmap::operator()(std::byte* mapping) const {
  Unpoison(mapping, size);
  munmap(mapping, size);
}

void Arena::DropOldSlabs() {
  slabs_.erase(slabs_.begin(), slabs_.end() - 1);
  has_old_slabs_ = false;
}

void Arena::Grow(std::size_t size) {
  // After the first slab, one huge page costs less to fault in than the small pages that it
  // replaces.
  const std::size_t least = slabs_.empty() ? kSmallestSlab : kHugePage;
  slab_size_ = std::max(2 * size, std::clamp(2 * slab_size_, least, kLargestSlab));
  has_old_slabs_ = !slabs_.empty();
  start_ = next_ = slabs_.emplace_back(slab_size_, Density::kDense).data();
  end_ = next_ + slab_size_;
}

}  // namespace pdesmas::detail
