#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/assertion.h"
#include "core/key.h"
#include "core/memory/bytes.h"
#include "core/memory/pages.h"

namespace pdesmas::detail {

// Refers to a record in a History. It may outlive the record, and then finds nothing.
enum class Link : std::uint64_t { kNone = 0 };

// One worker's uncommitted past: saved states, reads and undo records, appended to chunks. Fossil
// collection frees whole chunks without visiting any record, agent or cell. It advances the chunk's
// generation, after which links into the chunk find nothing.
class History {
 public:
  struct Slot {
    Link link;
    std::byte* data;
  };
  using Destroy = void (*)(void*);

  static constexpr std::size_t kLargestChunk = std::size_t{1} << 16;

  explicit History(std::size_t chunk_size = kLargestChunk);
  History(const History&) = delete;
  History& operator=(const History&) = delete;
  ~History();

  // Allocates a record of `size` bytes, a multiple of kAlignment. It is kept at least until GVT
  // passes `key`.
  [[gnu::always_inline]] Slot Append(const Key& key, std::size_t size) {
    PDESMAS_ASSERT(size % kAlignment == 0, "records are padded");
    if (used_ + size > room_) Open(size);
    if (newest_->latest < key) newest_->latest = key;
    const Slot slot{Link{newest_link_ + used_ / kAlignment}, newest_data_ + used_};
    used_ += size;
    return slot;
  }
  // DestroyWhenFreed and CountCycle apply to the record that was appended last. `bytes` is roughly
  // what the object holds outside the record.
  void DestroyWhenFreed(Destroy destroy, void* object, std::size_t bytes) {
    newest_->objects.push_back({destroy, object});
    newest_->bytes += bytes;
    bytes_ += bytes;
  }
  void CountCycle() {
    ++newest_->cycles;
    ++cycles_;
  }

  template <class Record>
  Record* Find(Link link) const {
    const Place& place = places_[(Raw(link) >> kOffsetBits) & kPlaceMask];
    if (place.generation != Raw(link) >> kGenerationShift) return nullptr;
    return reinterpret_cast<Record*>(place.data + (Raw(link) & kOffsetMask) * kAlignment);
  }

  // Frees the chunks that hold only keys before `gvt`.
  void Collect(const Key& gvt);
  // Frees every record, and returns the memory to the kernel. No record may be needed any more.
  void Clear();

  // No record that is held is for a later time.
  Time latest_time() const;
  // How many cycles' records are held.
  std::uint64_t cycles() const { return cycles_; }
  // What the cap on history applies to: the cycles or, if their records are large, as many usual
  // ones as would take the same memory.
  std::uint64_t weight() const { return std::max(cycles_, bytes_ / kUsualCycleBytes); }

 private:
  static constexpr std::uint64_t kUsualCycleBytes = 1024;

  // A link is a generation, a place in places_, and an offset in that place's chunk.
  static constexpr int kOffsetBits = 12;
  static constexpr int kGenerationShift = 32;
  static constexpr std::uint64_t kOffsetMask = (1U << kOffsetBits) - 1;
  static constexpr std::uint64_t kPlaceMask = (1U << (kGenerationShift - kOffsetBits)) - 1;

  struct Object {
    Destroy destroy;
    void* address;
  };
  struct Chunk {
    std::byte* data = nullptr;
    // Takes the place of `data` for a record that is larger than a chunk.
    Buffer oversized;
    std::uint32_t place = 0;
    Key latest;
    std::uint64_t cycles = 0;
    // Those of its objects and, once the next chunk is open, its own.
    std::uint64_t bytes = 0;
    std::vector<Object> objects;
  };
  struct Place {
    std::byte* data = nullptr;
    std::uint32_t generation = 1;
  };

  void Open(std::size_t size);
  void Empty(Chunk& chunk);

  std::size_t chunk_size_;
  Arena arena_;
  std::vector<Place> places_;
  std::vector<Chunk> live_;
  std::vector<Chunk> spare_;
  Chunk* newest_ = nullptr;
  std::byte* newest_data_ = nullptr;
  std::uint64_t newest_link_ = 0;
  std::size_t used_ = 0;
  std::size_t room_ = 0;
  std::uint64_t cycles_ = 0;
  std::uint64_t bytes_ = 0;
};

}  // namespace pdesmas::detail
