// A CLP's write path.
#include <algorithm>

#include "clp/clp.h"

namespace pdesmas::detail {

// Only one instant's writes wait at a time; a replay's, from an earlier instant, are due at once.
bool Clp::Defer(const Packet& packet, Bytes image) {
  if (deferred_.empty() && packet.type == PacketType::kWrite) {
    deferred_from_ = packet.key.InstantStart().InLane(Lane::kDeferredWrites);
  }
  if (!packet.key.SameInstant(deferred_from_)) return false;
  AppendPacket(deferred_, packet, image);
  return true;
}

void Clp::RestartSweeps() {
  for (std::size_t i = 0; i < store_count_; ++i) {
    Holdings::Shard& shard = holdings_[static_cast<StoreId>(i)];
    if (!shard.owned.empty()) shard.swept = shard.owned.front();
  }
}

void Clp::FlushDeferred() {
  RestartSweeps();
  if (alone_ && order_ == RunOrder::kByPlace) {
    FlushInKeyOrder();
  } else {
    for (const Packet& packet : Packets(deferred_)) {
      SweepAhead(holdings_[StoreId{packet.channel}], packet.cell);
      Perform(packet, packet.payload());
    }
  }
  RestartSweeps();
  deferred_.clear();
  deferred_from_ = Key::Last();
}

// With no history to sort them out, writes that may meet must be made in key order. Entries
// cannot meet: only its own agent writes one, and an agent's cycles run in order.
void Clp::FlushInKeyOrder() {
  std::vector<const Packet*> contested;
  for (const Packet& packet : Packets(deferred_)) {
    if (holdings_[StoreId{packet.channel}].spec.type >= StoreType::kSpace) {
      SweepAhead(holdings_[StoreId{packet.channel}], packet.cell);
      Perform(packet, packet.payload());
    } else {
      contested.push_back(&packet);
    }
  }
  std::ranges::stable_sort(contested, [](const Packet* a, const Packet* b) {
    return a->target != b->target ? a->target < b->target : a->key < b->key;
  });
  for (const Packet* packet : contested) Perform(*packet, packet->payload());
}

void Clp::Install(const Key& key, StoreId store, CellIndex cell, Bytes entry) {
  const Item item{cell, Raw(EntryLayout::Head(entry.data()).id)};
  if (holdings_[store].status[cell] == Holdings::Status::kOwned) {
    holdings_[store].store->Overwrite(item, entry);
  } else {
    holdings_.Route({key, item.name, 0, cell, 0, Raw(store), PacketType::kWrite, self_}, entry);
  }
}

void Clp::ReportWrite(const Packet& packet) {
  if (packet.type != PacketType::kWrite) return;
  const VariableId variable = VariableOf(StoreId{packet.channel}, {packet.cell, packet.target});
  throttle_.policy().OnWrite(throttle_.AccessOf(packet.key, variable));
}

void Clp::Receive(const Packet& packet) {
  if (packet.type == PacketType::kSubscribe) {
    holdings_.AddSubscriber(packet);
  } else if (packet.type == PacketType::kSnapshot) {
    holdings_.Import(packet);
  } else {
    Perform(packet, packet.payload());
  }
}

}  // namespace pdesmas::detail
