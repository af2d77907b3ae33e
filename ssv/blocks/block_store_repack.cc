// How a BlockStore rebuilds its cells when nearly every entry has changed.
#include <algorithm>
#include <utility>

#include "ssv/blocks/block_store.h"

namespace pdesmas::detail {

// Gives each cell that is to be packed an empty range of the pack, sized for its new entries.
// Returns the total number of those entries.
std::size_t BlockStore::LayOutPack(std::span<const CellIndex> cells, std::size_t most,
                                   const std::function<bool(CellIndex)>& may_pack) {
  std::unique_ptr<Pack> old;
  if (!pack_ || pack_->capacity() < most)
    old = std::exchange(pack_, std::make_unique<Pack>(layout_, most + most / 4));
  std::uint32_t total = 0;
  for (const CellIndex cell : cells) {
    Block& block = blocks_[cell];
    const Traffic traffic = std::exchange(traffic_[cell], {});
    if (traffic.leaving == block.count && may_pack(cell)) {
      Release(block);
      block = {pack_->entry(total), 0, Block::kPacked + total};
      total += traffic.arriving;
    } else if (block.packed()) {
      Unpack(block);
    }
  }
  return total;
}

// One step of an insertion sort by id. Cycles run in order of cell and id, so entries arrive nearly
// sorted.
void BlockStore::InsertPacked(Block& block, const std::byte* entry) const {
  const std::size_t stride = image_size();
  const AgentId id = EntryLayout::Head(entry).id;
  const std::byte* first = block.data;
  std::byte* at = EntryAt(block, block.count++);
  for (; at != first && id < EntryLayout::Head(at - stride).id; at -= stride)
    CopyPadded(at, at - stride, stride);
  CopyPadded(at, entry, stride);
}

[[gnu::flatten]] void BlockStore::Repack(const Rewrites& rewrites, std::span<const CellIndex> cells,
                                         const std::function<bool(CellIndex)>& may_pack,
                                         const std::function<void(Item, Bytes)>& write_singly) {
  ++version_;
  for (const auto [from, to] : rewrites.cells) {
    ++traffic_[from].leaving;
    ++traffic_[to].arriving;
  }
  const std::size_t total = LayOutPack(cells, rewrites.cells.size(), may_pack);
  const std::byte* entry = rewrites.entries.data();
  for (const auto [from, to] : rewrites.cells) {
    Prefetch(entry + kCacheLine * 32);
    Move singly = Move::Between(from, to);
    if (blocks_[from].packed()) singly.from = Move::kNowhere;
    if (blocks_[to].packed())
      InsertPacked(blocks_[std::exchange(singly.to, Move::kNowhere)], entry);
    singly.ForEachWrite({entry, image_size()}, std::cref(write_singly));
    entry += image_size();
  }
  pack_->FillColumns(total);
}

}  // namespace pdesmas::detail
