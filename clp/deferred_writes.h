#pragma once

#include <algorithm>

#include "clp/partition.h"
#include "clp/thresholds.h"

namespace pdesmas::detail {

// The deferred writes of one instant by one worker's agents. They wait until the worker leaves the
// instant, so that its cycles go on reading the present.
class DeferredWrites {
 public:
  DeferredWrites(Partition& partition, const Thresholds& thresholds, MechanismCounts& mechanisms)
      : partition_(partition),
        repack_from_entries_per_cell_(thresholds.repack_from_entries_per_cell),
        mechanisms_(mechanisms) {}

  // Keeps a write or anti-write, unless it is due at once. Returns whether it has.
  [[gnu::always_inline]] bool Take(const Packet& packet, Bytes image) {
    if (packet.key.lane() == Lane::kCycles || !Defers(packet.key, packet.type)) return false;
    AppendPacket(packets_, packet, image);
    return true;
  }

  // A cheaper way for an agent's first write of an instant to a continuous space that it is already
  // in, by a direct cycle. Whoever may have added to the rewrites must then call NoteRewrites.
  Rewrites& rewrites(StoreId space) { return rewrites_[Raw(space)]; }
  void NoteRewrites(const Key& key) {
    if (from_.time == Time::Never() &&
        std::ranges::any_of(rewrites_, [](const Rewrites& some) { return !some.cells.empty(); }))
      from_ = key.InstantStart().InLane(Lane::kDeferredWrites);
  }

  // The start of the lane of the writes that wait. Last if there are none.
  const Key& from() const { return from_; }

  // Applies the writes. `final` means that no worker has a cycle that could miss one of them, see
  // one too early or cancel one.
  void Flush(bool final);

 private:
  // Only one instant's writes wait at a time; a replay's, from an earlier instant, are due at once.
  [[gnu::always_inline]] bool Defers(const Key& key, PacketType type) {
    if (from_.time == Time::Never() && type == PacketType::kWrite)
      from_ = key.InstantStart().InLane(Lane::kDeferredWrites);
    const bool defers = key.SameInstant(from_);
    has_cancellation_ |= defers && type != PacketType::kWrite;
    return defers;
  }

  bool TakesFinalEntry(const Shard& shard, CellIndex cell) const {
    return partition_.sequential() ||
           (shard.IsPrivate(cell) && shard.undoable().IsPresent(from_, cell));
  }
  void FlushRewrites(StoreId space, bool final);
  void OverwriteInKeyOrder();

  Partition& partition_;
  double repack_from_entries_per_cell_;
  MechanismCounts& mechanisms_;

  Buffer packets_ = Buffer::Dense();
  // By store.
  std::vector<Rewrites> rewrites_{partition_.shards().size()};
  Key from_ = Key::Last();
  bool has_cancellation_ = false;
};

}  // namespace pdesmas::detail
