#pragma once

#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <span>
#include <utility>

namespace pdesmas::detail {

using Bytes = std::span<const std::byte>;

// Records and stored values are aligned to this, and padded to a multiple of it.
inline constexpr std::size_t kAlignment = 16;
constexpr std::size_t Padded(std::size_t size, std::size_t alignment = kAlignment) {
  return (size + alignment - 1) & ~(alignment - 1);
}

// Copies `size` bytes, a multiple of kAlignment. For the short records of the hot path this beats a
// call to memcpy.
[[gnu::always_inline]] inline void CopyPadded(std::byte* to, const std::byte* from,
                                              std::size_t size) {
  if (size - 2 * kAlignment <= 2 * kAlignment) [[likely]] {
    std::memcpy(to, from, 2 * kAlignment);
    std::memcpy(to + size - 2 * kAlignment, from + size - 2 * kAlignment, 2 * kAlignment);
    return;
  }
  std::size_t at = size % (2 * kAlignment);
  if (at != 0) std::memcpy(to, from, kAlignment);
  for (; at < size; at += 2 * kAlignment) {
    std::memcpy(to + at, from + at, 2 * kAlignment);
    asm("" : "+r"(at));  // stops the compiler from turning the loop into a call to memcpy
  }
}

// Copies any size, with the sizes of common values done in line. Two moves may overlap.
[[gnu::always_inline]] inline void CopyBytes(std::byte* to, Bytes from) {
  const std::size_t size = from.size();
  const auto both_ends = [&](std::size_t width) __attribute__((always_inline)) {
    std::memcpy(to, from.data(), width);
    std::memcpy(to + size - width, from.data() + size - width, width);
  };
  if (size > 64) {
    std::memcpy(to, from.data(), size);
  } else if (size >= 16) {
    size > 32 ? both_ends(32) : both_ends(16);
  } else if (size >= 4) {
    size >= 8 ? both_ends(8) : both_ends(4);
  } else if (size > 0) {
    size >= 2 ? both_ends(2) : both_ends(1);
  }
}

inline bool SameBytes(Bytes a, Bytes b) {
  return a.size() == b.size() && (a.empty() || std::memcmp(a.data(), b.data(), a.size()) == 0);
}

template <class T>
Bytes BytesOf(const T& value) {
  return {reinterpret_cast<const std::byte*>(&value), sizeof(T)};
}

template <class T>
T LoadAs(const std::byte* from) {
  T value;
  std::memcpy(static_cast<void*>(&value), from, sizeof(T));
  return value;
}

// A growable array of bytes. Unlike std::vector, it leaves new bytes uninitialised.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Bytes bytes) { Append(bytes); }
  // A buffer that uses huge pages once it is large, for the few that grow with the model. See
  // AllocateDense.
  static Buffer Dense() {
    Buffer buffer;
    buffer.dense_ = true;
    return buffer;
  }
  Buffer(const Buffer& other) : Buffer(other.bytes()) {}
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() = default;

  std::byte* Extend(std::size_t count) {
    if (count > capacity_ - size_) Grow(count);
    size_ += count;
    return data_.get() + size_ - count;
  }
  void Append(Bytes bytes) {
    if (!bytes.empty()) CopyBytes(Extend(bytes.size()), bytes);
  }
  void DropFront(std::size_t count) {
    size_ -= count;
    if (size_ > 0) std::memmove(data(), data() + count, size_);
  }
  void DropBack(std::size_t count) { size_ -= count; }
  void clear() { size_ = 0; }

  std::byte* data() { return data_.get(); }
  const std::byte* data() const { return data_.get(); }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Bytes bytes() const { return {data_.get(), size_}; }

  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
    std::swap(dense_, other.dense_);
  }

 private:
  void Grow(std::size_t count);

  struct Free {
    void operator()(std::byte* data) const { std::free(data); }
  };

  std::unique_ptr<std::byte, Free> data_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  bool dense_ = false;
};

// Consumes a span of bytes from the front, and throws rather than read past its end.
class Reader {
 public:
  explicit Reader(Bytes bytes) : rest_(bytes) {}

  Bytes Take(std::size_t count) {
    if (count > rest_.size()) RefuseOverrun();
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }
  Bytes rest() const { return rest_; }
  bool done() const { return rest_.empty(); }

  [[noreturn]] static void RefuseOverrun();

 private:
  Bytes rest_;
};

}  // namespace pdesmas::detail
