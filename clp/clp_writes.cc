// A CLP's write path.
#include <algorithm>

#include "clp/clp.h"

namespace pdesmas::detail {

namespace {

constexpr std::size_t kPacketLead = 32;
constexpr CellIndex kSweepBand = 16;

}  // namespace

// An entry is written only by its own agent, and in key order, so a final write of one needs no
// undo record. Several agents may write one variable or site. A sequential run has no history to
// order those writes, so it applies them in key order.
void Clp::FlushDeferred(bool final) {
  final &= !deferred_cancellation_;
  if (final) mechanisms_.Count(Mechanism::kFinalDeferredWrites);
  for (std::size_t i = 0; i < store_count_; ++i) FlushRewrites(static_cast<StoreId>(i), final);
  std::vector<const Packet*> contested;
  for (const Packet& packet : Packets(deferred_)) {
    Prefetch(&packet + kPacketLead);
    Partition::Shard& shard = partition_[packet.store()];
    if (shard.spec.type >= StoreType::kSpace && final) {
      auto& entries = static_cast<EntryStore&>(*shard.store);
      // A move first removes the entry from its old cell, and the old cells come in order. So the
      // prefetching follows those.
      if (packet.cell() - shard.swept + kSweepBand < 2 * kSweepBand || packet.payload().empty())
        SweepTo(shard, packet.cell());
      if (TakesFinalWrite(shard, packet.cell())) {
        entries.Overwrite(packet.item(), packet.payload());
        continue;
      }
    }
    if (sequential_) {
      contested.push_back(&packet);
    } else {
      partition_.Route(packet, packet.payload());
    }
  }
  OverwriteInKeyOrder(contested);
  deferred_.clear();
  deferred_from_ = Key::Last();
  deferred_cancellation_ = false;
}

// A rewrite is never cancelled and comes before its agent's other writes of the instant, so the
// lowest key of the lane will do for it.
void Clp::FlushRewrites(StoreId store, bool final) {
  Partition::Shard& shard = partition_[store];
  const auto& moves = shard.rewrites.cells;
  if (moves.empty()) return;
  auto& space = static_cast<EntryStore&>(*shard.store);
  const auto may_pack = [&](CellIndex cell) { return final && TakesFinalWrite(shard, cell); };
  const auto write = [&](Item item, Bytes image) {
    if (may_pack(item.cell)) {
      space.Overwrite(item, image);
      return;
    }
    Key key = deferred_from_;
    key.agent = AgentId{item.name};
    partition_.Route(Packet::Write(key, store, item).From(self_), image);
  };
  // Repacking visits every cell, so it pays only if many entries have changed.
  const bool many = static_cast<double>(moves.size()) >=
                    repack_from_entries_per_cell_ * static_cast<double>(shard.owned.size());
  if (final && many && moves.size() < Block::kPacked) {
    mechanisms_.Count(Mechanism::kRepack);
    space.Repack(shard.rewrites, shard.owned, may_pack, write);
  } else {
    Reader entries(shard.rewrites.entries.bytes());
    for (const auto [from, to] : moves)
      Move::Between(from, to).ForEachWrite(entries.Take(space.layout().size()), write);
  }
  shard.rewrites.clear();
}

void Clp::OverwriteInKeyOrder(std::vector<const Packet*>& writes) {
  if (order_ == RunOrder::kByPlace) {
    std::ranges::stable_sort(writes, [](const Packet* a, const Packet* b) {
      return a->item().name != b->item().name ? a->item().name < b->item().name : a->key < b->key;
    });
  }
  for (const Packet* write : writes)
    partition_[write->store()].store->Overwrite(write->item(), write->payload());
}

void Clp::Install(const Key& key, StoreId store, CellIndex cell, Bytes entry) {
  const Item item{cell, Raw(EntryLayout::Head(entry.data()).id)};
  partition_.ApplyBacklog(partition_[store]);
  if (partition_[store].IsPrivate(cell)) {
    partition_[store].store->Overwrite(item, entry);
  } else {
    partition_.Route(Packet::Write(key, store, item).From(self_), entry);
  }
}

void Clp::Receive(const Packet& packet) {
  if (packet.type != PacketType::kWrite && packet.type != PacketType::kAntiWrite) {
    partition_.Receive(packet);
    return;
  }
  if (throttle_.watching() && packet.type == PacketType::kWrite) {
    throttle_.ReportWrite(packet.origin, VariableOf(packet.store(), packet.item()),
                          packet.key.time);
  }
  partition_.Route(packet, packet.payload());
}

}  // namespace pdesmas::detail
