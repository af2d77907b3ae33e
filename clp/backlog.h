#pragma once

#include <array>
#include <cstddef>

#include "ssv/entry_store.h"
#include "timewarp/packet.h"

namespace pdesmas::detail {

// Immediate writes of entries, to private cells and in key order, that nobody has needed yet. Made
// many at a time their cache misses overlap, and those that have committed by then need no undo
// record.
class Backlog {
 public:
  explicit Backlog(std::size_t bulk) : bulk_(bulk) {}

  bool empty() const { return waiting_.empty(); }
  bool large() const { return waiting_.size() - taken_ > kBytesForEachOfBulk * bulk_; }

  // Not worth it while reads come every few writes.
  void NoteRead() { writes_since_read_ = 0; }
  bool Pays() { return ++writes_since_read_ > bulk_; }

  [[gnu::always_inline]] void Add(const Packet& write, Bytes entry) {
    AppendPacket(waiting_, write, entry);
  }

  // Removes the writes before `end`, and passes each to `make`.
  template <class Make>
  void Take(const Key& end, const EntryStore& store, Make make) {
    for (bool more = true; more;) {
      std::array<const Packet*, kBurst> writes;
      std::size_t count = 0;
      for (const Packet& write : Packets(waiting_.data() + taken_, waiting_.size() - taken_)) {
        if (count == kBurst || end <= write.key) break;
        Prefetch(&store.Present(write.cell));
        writes[count++] = &write;
      }
      for (const Packet* write : std::span(writes).first(count))
        store.PrefetchBlock<4>(write->cell);
      for (const Packet* write : std::span(writes).first(count)) {
        make(*write);
        taken_ += write->stride();
      }
      more = count == kBurst;
    }

    if (2 * taken_ >= waiting_.size()) waiting_.DropFront(std::exchange(taken_, 0));
  }

 private:
  static constexpr std::size_t kBytesForEachOfBulk = 2048;
  static constexpr std::size_t kBurst = 64;

  std::size_t bulk_;
  Buffer waiting_;
  std::size_t taken_ = 0;
  std::size_t writes_since_read_ = 0;
};

}  // namespace pdesmas::detail
