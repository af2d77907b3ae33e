#pragma once

#include "clp/partition.h"

namespace pdesmas::detail {

// The deferred writes of one instant by one worker's agents. They wait until the worker leaves the
// instant, so that its cycles go on reading the present.
class DeferredWrites {
 public:
  DeferredWrites(Partition& partition, MechanismCounts& mechanisms)
      : partition_(partition), mechanisms_(mechanisms) {}

  // Keeps a write or anti-write, unless it is due at once. Returns whether it has.
  [[gnu::always_inline]] bool Take(const Packet& packet, Bytes image) {
    if (packet.key.lane() == Lane::kCycles || !Defers(packet.key, packet.type)) return false;
    AppendPacket(packets_, packet, image);
    return true;
  }

  // Says that writes of this instant wait elsewhere, and will be taken before the next Flush.
  void Expect(const Key& key) { Defers(key, PacketType::kWrite); }

  // The start of the lane of the writes that wait. Last if there are none.
  const Key& from() const { return from_; }

  // Applies the writes. `final` means that no worker has a cycle that could miss one of them, see
  // one too early or cancel one.
  void Flush(bool final);
  // Whether a final Flush would write an entry of that cell with no undo record.
  bool TakesFinalEntry(const Shard& shard, CellIndex cell) const {
    return partition_.sequential() ||
           (!has_cancellation_ && shard.IsPrivate(cell) && shard.undoable().IsPresent(from_, cell));
  }

 private:
  // Only one instant's writes wait at a time; a replay's, from an earlier instant, are due at once.
  [[gnu::always_inline]] bool Defers(const Key& key, PacketType type) {
    if (from_.time == Time::Never() && type == PacketType::kWrite)
      from_ = key.InstantStart().InLane(Lane::kDeferredWrites);
    const bool defers = key.SameInstant(from_);
    has_cancellation_ |= defers && type != PacketType::kWrite;
    return defers;
  }

  void OverwriteInKeyOrder();

  Partition& partition_;
  MechanismCounts& mechanisms_;

  Buffer packets_ = Buffer::Dense();
  Key from_ = Key::Last();
  bool has_cancellation_ = false;
};

}  // namespace pdesmas::detail
