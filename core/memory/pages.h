// Memory straight from the kernel, for arrays that are large, sparse or read at random.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "bytes.h"

namespace pdesmas::detail {

// Starts to fetch a cache line. Without the asm, GCC drops calls to functions that only prefetch.
inline void Prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

// The same for a line that another core may hold, and that is to be written.
inline void PrefetchToWrite(const void* address) {
#if defined(__x86_64__)
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
#endif
}

inline constexpr std::size_t kCacheLine = 64;

// Dense memory asks for huge pages. They save TLB misses, but touching one byte makes the whole
// page resident.
enum class Density : std::uint8_t { kSparse, kDense };

// Asks for huge pages where whole ones fit in the range.
void AdviseDense(void* start, std::size_t size);

// Allocates memory that std::free releases. A large block is made of huge pages: where page faults
// are expensive, as in a nested virtual machine, small pages cost 40 times as much to touch.
void* AllocateDense(std::size_t size);
// The same outside the heap, where a large block would leave a hole of huge pages.
void* MapDense(std::size_t size);
void UnmapDense(void* block, std::size_t size);
// Set while the thread is one of many that may each have such blocks. None is then rounded up by
// much.
constinit inline thread_local bool is_one_of_many = false;

// For the few arrays of a worker that grow with the model.
template <class T>
struct DenseAllocator {
  using value_type = T;
  DenseAllocator() = default;
  template <class Other>
  explicit DenseAllocator(const DenseAllocator<Other>& /*other*/) {}
  // NOLINTBEGIN(readability-identifier-naming): the standard names them.
  // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
  T* allocate(std::size_t count) { return static_cast<T*>(MapDense(count * sizeof(T))); }
  // NOLINTNEXTLINE(bugprone-sizeof-expression)
  void deallocate(T* block, std::size_t count) { UnmapDense(block, count * sizeof(T)); }
  // As with `new T`, a resize leaves plain numbers uninitialised.
  template <class Other>
  void construct(Other* at) {
    new (at) Other;
  }
  // NOLINTEND(readability-identifier-naming)
  bool operator==(const DenseAllocator&) const = default;
};
template <class T>
using DenseVector = std::vector<T, DenseAllocator<T>>;

// The first `count` elements of a vector that serves as scratch memory. It never shrinks, and its
// old contents are lost. Room to grow costs nothing until it is touched.
template <class T>
std::span<T> Scratch(DenseVector<T>& scratch, std::size_t count) {
  if (scratch.capacity() < count) {
    scratch = DenseVector<T>();
    scratch.reserve(3 * count);
  }
  if (scratch.size() < count) scratch.resize(count);
  return std::span(scratch).first(count);
}

// Gives the whole pages in the range back to the kernel. They read as zeros afterwards.
void ReleasePages(void* start, std::size_t size);

// Under AddressSanitizer, any use of poisoned memory is an error. Otherwise these do nothing.
void Poison(const void* start, std::size_t size);
void Unpoison(const void* start, std::size_t size);

// Zeroed memory that costs nothing until it is written.
class Pages {
 public:
  Pages(std::size_t size, Density density);
  std::byte* data() const { return start_; }
  std::size_t size() const { return size_; }
  // Moves the pages to a larger range of addresses.
  void Grow(std::size_t size);

 private:
  struct Unmap {
    std::size_t size;
    void operator()(std::byte* mapping) const;
  };

  std::unique_ptr<std::byte, Unmap> mapping_;
  std::byte* start_;
  std::size_t size_;
  Density density_;
};

// A zero-initialised array that uses memory only for the pages that are written. A worker can thus
// index it by every cell of the model, and pay only for its own part.
template <class T>
class ZeroedArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  ZeroedArray(std::size_t size, Density density) : pages_(size * sizeof(T), density) {}
  T& operator[](std::size_t index) const { return reinterpret_cast<T*>(pages_.data())[index]; }
  void Grow(std::size_t size) { pages_.Grow(size * sizeof(T)); }

 private:
  Pages pages_;
};

// Hands out memory that lives as long as the arena, or until Reset. Sizes must be padded; blocks
// start on a cache line if all sizes are multiples of one.
class Arena {
 public:
  std::byte* Allocate(std::size_t size) {
    next_ = Reserve(size) + size;
    return next_ - size;
  }
  template <class T>
  T* Allocate(std::size_t count) {
    return reinterpret_cast<T*>(Allocate(Padded(count * sizeof(T))));
  }

  // Makes room for a block of up to `size` bytes and returns where it will start, without
  // allocating it.
  std::byte* Reserve(std::size_t size) {
    if (size > static_cast<std::size_t>(end_ - next_)) Grow(size);
    return next_;
  }
  // Forgets every block, and keeps the newest slab for the next ones.
  void Reset() {
    if (has_old_slabs_) DropOldSlabs();
    next_ = start_;
  }

 private:
  void Grow(std::size_t size);
  void DropOldSlabs();

  std::vector<Pages> slabs_;
  std::size_t slab_size_ = 0;
  bool has_old_slabs_ = false;
  std::byte* start_ = nullptr;
  std::byte* next_ = nullptr;
  std::byte* end_ = nullptr;
};

// Recycles blocks of one size, the most recently used first, as it is likely still in cache.
class BlockPool {
 public:
  BlockPool(Arena& arena, std::size_t block_size) : arena_(&arena), block_size_(block_size) {}

  std::byte* Take() {
    if (free_.empty()) return arena_->Allocate(block_size_);
    std::byte* block = free_.back();
    free_.pop_back();
    return block;
  }
  void Give(std::byte* block) { free_.push_back(block); }

 private:
  Arena* arena_;
  std::size_t block_size_;
  std::vector<std::byte*> free_;
};

}  // namespace pdesmas::detail
