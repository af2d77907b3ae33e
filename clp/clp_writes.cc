// A CLP's write path.
#include <algorithm>

#include "clp/clp.h"

namespace pdesmas::detail {

namespace {

constexpr std::size_t kPacketLead = 32;
constexpr CellIndex kSweepBand = 16;

}  // namespace

// Only its own agent writes an entry, and in key order, so a final one needs no record. Other
// writes may meet, and without a history to sort them out they must be made in key order.
void Clp::FlushDeferred(bool final) {
  final &= !deferred_cancellation_;
  std::vector<const Packet*> contested;
  for (const Packet& packet : Packets(deferred_)) {
    Prefetch(&packet + kPacketLead);
    Holdings::Shard& shard = holdings_[StoreId{packet.channel}];
    if (shard.spec.type >= StoreType::kSpace && final) {
      auto& entries = static_cast<EntryStore&>(*shard.store);
      // An agent leaves its old cell first, and the old cells come in order.
      if (packet.cell - shard.swept + kSweepBand < 2 * kSweepBand || packet.size == 0)
        SweepTo(shard, packet.cell);
      if (alone_ ||
          (shard.IsPrivate(packet.cell) && entries.IsPresent(deferred_from_, packet.cell))) {
        entries.Overwrite({packet.cell, packet.target}, packet.payload());
        continue;
      }
    }
    if (alone_) {
      contested.push_back(&packet);
    } else {
      holdings_.Route(packet, packet.payload());
    }
  }
  OverwriteInKeyOrder(contested);
  deferred_.clear();
  deferred_from_ = Key::Last();
  deferred_cancellation_ = false;
}

void Clp::OverwriteInKeyOrder(std::vector<const Packet*>& writes) {
  if (order_ == RunOrder::kByPlace) {
    std::ranges::stable_sort(writes, [](const Packet* a, const Packet* b) {
      return a->target != b->target ? a->target < b->target : a->key < b->key;
    });
  }
  for (const Packet* write : writes)
    holdings_[StoreId{write->channel}].store->Overwrite({write->cell, write->target},
                                                        write->payload());
}

void Clp::Install(const Key& key, StoreId store, CellIndex cell, Bytes entry) {
  const Item item{cell, Raw(EntryLayout::Head(entry.data()).id)};
  holdings_.CatchUp(holdings_[store], Key::Last(), key);
  if (holdings_[store].IsPrivate(cell)) {
    holdings_[store].store->Overwrite(item, entry);
  } else {
    holdings_.Route({key, item.name, 0, cell, 0, Raw(store), PacketType::kWrite, self_}, entry);
  }
}

void Clp::Receive(const Packet& packet) {
  if (packet.type == PacketType::kSubscribe) {
    holdings_.AddSubscriber(packet);
  } else if (packet.type == PacketType::kSnapshot) {
    holdings_.Import(packet);
  } else {
    if (throttle_.watching() && packet.type == PacketType::kWrite) {
      throttle_.ReportWrite(packet.origin,
                            VariableOf(StoreId{packet.channel}, {packet.cell, packet.target}),
                            packet.key.time);
    }
    holdings_.Route(packet, packet.payload());
  }
}

}  // namespace pdesmas::detail
