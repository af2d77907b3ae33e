#include "clp/deferred_writes.h"

#include <algorithm>

namespace pdesmas::detail {

// An entry is written only by its own agent, and in key order, so a final write of one needs no
// undo record. Several agents may write one variable or site, and their undo records order them.
void DeferredWrites::Flush(bool final) {
  final &= !has_cancellation_;
  if (final) mechanisms_.Count(Mechanism::kFinalDeferredWrites);
  for (std::size_t i = 0; i < rewrites_.size(); ++i) FlushRewrites(static_cast<StoreId>(i), final);
  if (partition_.sequential()) OverwriteInKeyOrder();
  for (const Packet& packet : Packets(packets_)) {
    const Shard& shard = partition_[packet.store()];
    if (final && shard.spec.type >= StoreType::kSpace && TakesFinalEntry(shard, packet.cell())) {
      shard.store->Overwrite(packet.item(), packet.payload());
    } else {
      partition_.Route(packet, packet.payload());
    }
  }
  packets_.clear();
  from_ = Key::Last();
  has_cancellation_ = false;
}

// A rewrite is never cancelled and comes before its agent's other writes of the instant, so the
// lowest key of the lane will do for it.
void DeferredWrites::FlushRewrites(StoreId space, bool final) {
  Rewrites& rewrites = rewrites_[Raw(space)];
  const auto& moves = rewrites.cells;
  if (moves.empty()) return;
  const Shard& shard = partition_[space];
  BlockStore& blocks = shard.blocks();
  const auto may_pack = [&](CellIndex cell) { return final && TakesFinalEntry(shard, cell); };
  const auto write = [&](Item item, Bytes image) {
    if (may_pack(item.cell)) {
      blocks.Overwrite(item, image);
      return;
    }
    Key key = from_;
    key.agent = AgentId{item.name};
    partition_.Route(Packet::Write(key, space, item).From(partition_.self()), image);
  };
  // Repacking visits every cell, so it pays only if many entries have changed.
  const bool many = static_cast<double>(moves.size()) >=
                    repack_from_entries_per_cell_ * static_cast<double>(shard.owned.size());
  if (final && many && moves.size() < Block::kPacked) {
    mechanisms_.Count(Mechanism::kRepack);
    blocks.Repack(rewrites, shard.owned, may_pack, write);
  } else {
    Reader entries(rewrites.entries.bytes());
    for (const auto [from, to] : moves)
      Move::Between(from, to).ForEachWrite(entries.Take(blocks.layout().size()), write);
  }
  rewrites.clear();
}

// A sequential run has no undo records, and the cycles of a stage may have run out of key order.
// Each cycle's writes lie together, so it is enough to sort the cycles. Entries need no sorting.
void DeferredWrites::OverwriteInKeyOrder() {
  struct Run {
    Key key;
    Packets::Iterator first;
    std::size_t count;
  };
  std::vector<Run> runs;
  const Packets packets(packets_);
  bool continues = false;
  for (Packets::Iterator at = packets.begin(); at != packets.end(); ++at) {
    const Packet& write = *at;
    const Shard& shard = partition_[write.store()];
    const bool is_entry = shard.spec.type >= StoreType::kSpace;
    if (is_entry) {
      shard.store->Overwrite(write.item(), write.payload());
    } else if (continues && runs.back().key == write.key) {
      ++runs.back().count;
    } else {
      runs.push_back({write.key, at, 1});
    }
    continues = !is_entry;
  }
  if (!std::ranges::is_sorted(runs, std::less(), &Run::key))
    std::ranges::stable_sort(runs, std::less(), &Run::key);
  for (auto [key, at, count] : runs) {
    for (; count > 0; --count, ++at)
      partition_[(*at).store()].store->Overwrite((*at).item(), (*at).payload());
  }
  packets_.clear();
}

}  // namespace pdesmas::detail
