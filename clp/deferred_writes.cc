#include "clp/deferred_writes.h"

#include <algorithm>

namespace pdesmas::detail {

// An entry is written only by its own agent, and in key order, so a final write of one needs no
// undo record. Several agents may write one variable or site, and their undo records order them.
void DeferredWrites::Flush(bool final) {
  final &= !has_cancellation_;
  if (final) mechanisms_.Count(Mechanism::kFinalDeferredWrites);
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
