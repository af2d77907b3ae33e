#pragma once

#include <bit>
#include <functional>
#include <memory>
#include <vector>

#include "ssv/blocks/pack.h"
#include "ssv/blocks/range_filter.h"
#include "ssv/blocks/rewrites.h"
#include "ssv/move.h"
#include "ssv/undo_store.h"

namespace pdesmas::detail {

// Stores the entries of a continuous space, in one block for each cell. An item is one agent in one
// cell, so a move between cells is two independent writes.
class BlockStore final : public UndoStore {
 public:
  BlockStore(History& history, CellIndex cells, EntryLayout layout, Density density);
  const EntryLayout& layout() const { return layout_; }

  // This changes whenever the present state does.
  std::uint64_t version() const { return version_; }
  const Block& Present(CellIndex cell) const { return blocks_[cell]; }
  // The cell as a read at `key` sees it. If that is not the present, it is built in `scratch`.
  Block Read(const Key& key, CellIndex cell, Arena& scratch) const {
    return IsPresent(key, cell) ? blocks_[cell] : Reconstruct(key, cell, scratch);
  }

  // Where the entry is, or would be put.
  std::uint32_t PlaceOf(const Block& block, AgentId id) const;

  // Prefetches the first `kLines` cache lines of a cell's block. Blocks are scattered in memory, so
  // the hardware cannot predict them. The caller fixes the count, since a loop over the block's
  // real size would cost a mispredicted branch.
  template <std::size_t kLines>
  void PrefetchBlock(CellIndex cell) const {
    const auto start = reinterpret_cast<std::uintptr_t>(blocks_[cell].data);
#pragma GCC unroll 16
    for (std::size_t line = 0; line < kLines; ++line) {
      // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the block.
      Prefetch(reinterpret_cast<const void*>(start + line * kCacheLine));
    }
  }

  // Prefetches all of a cell's entries and columns. For a packed cell it fetches a fixed number of
  // cache lines, enough for a usual cell.
  void PrefetchWhole(CellIndex cell) const {
    const Block block = blocks_[cell];
    if (block.packed()) {
      PrefetchBlock<6>(cell);
      for (std::size_t column = 0; column < 3; ++column)
        Prefetch(pack_->id(block.index_in_pack()) + column * pack_->column_size());
      return;
    }
    const auto fetch = [](const std::byte* start, std::size_t size) {
      for (std::size_t at = 0; at < size; at += kCacheLine) Prefetch(start + at);
    };
    fetch(block.data, block.count * image_size());
    fetch(EntryAt(block, block.capacity), columns_ * block.capacity * sizeof(double));
  }

  // Where cycles run in order of place, reads and writes sweep the cells in order. This prefetches
  // a few cells ahead of them.
  void PrefetchAfter(CellIndex cell) {
    constexpr CellIndex kLead = 8;
    const CellIndex ahead = std::min(cell + kLead, cells_);
    if (ahead - swept_ > kLead) swept_ = ahead - 1;
    while (swept_ < ahead) PrefetchWhole(swept_++);
  }

  void Overwrite(Item item, Bytes image) override { Exchange(item, image, nullptr); }

  void Drop(CellIndex cell) override;

  // GatherContiguous and Gather add entries to the vector filter's candidates. GatherContiguous
  // adds `run` only if its blocks are contiguous in the pack, and returns whether it did.
  [[gnu::always_inline]] bool GatherContiguous(std::span<const Block> run, Candidates& out) const {
    std::size_t count = 0;
    bool contiguous = run[0].packed();
    for (const Block& block : run) {
      contiguous &= block.capacity == run[0].capacity + count;
      count += block.count;
    }
    if (contiguous)
      out.Add(run[0].data, pack_->id(run[0].index_in_pack()), pack_->column_size(), count);
    return contiguous;
  }
  [[gnu::always_inline]] void Gather(const Block& block, Candidates& out) const {
    if (block.packed()) {
      GatherContiguous({&block, 1}, out);
    } else {
      out.Add(block.data, EntryAt(block, block.capacity), block.capacity * sizeof(double),
              block.count);
    }
  }

  // Applies `rewrites` in bulk. Each of `cells` in which every entry is rewritten, and which
  // `may_pack` allows, is rebuilt in the pack with no undo records. Writes to any other cell go to
  // `write_singly`. `cells` must include every cell that is packed now.
  void Repack(const Rewrites& rewrites, std::span<const CellIndex> cells,
              const std::function<bool(CellIndex)>& may_pack,
              const std::function<void(Item, Bytes)>& write_singly);

 private:
  // How many rewrites come from a cell, and how many go to it.
  struct Traffic {
    std::uint32_t leaving = 0;
    std::uint32_t arriving = 0;
  };

  bool Exchange(Item item, Bytes image, std::byte* former) override;
  void ExportPresent(CellIndex cell, Buffer& out) const override;
  void ImportPresent(CellIndex cell, Reader& in) override;

  std::byte* EntryAt(const Block& block, std::size_t index) const {
    return block.data + index * image_size();
  }
  std::size_t BlockSize(std::size_t capacity) const;

  bool Holds(const Block& block, AgentId id) const;
  void Put(const Block& block, std::size_t index, const std::byte* entry) const;
  bool ExchangeIn(Block& block, AgentId id, Bytes image, std::byte* former) const;
  Block CopiedTo(const Block& block, std::byte* data, std::uint32_t capacity) const;
  void Resize(Block& block, std::uint32_t capacity);
  BlockPool& PoolFor(std::uint32_t capacity) {
    return pools_[static_cast<std::size_t>(std::countr_zero(capacity))];
  }
  void Release(const Block& block);
  void Unpack(Block& block);
  std::size_t LayOutPack(std::span<const CellIndex> cells, std::size_t most,
                         const std::function<bool(CellIndex)>& may_pack);
  void InsertPacked(Block& block, const std::byte* entry) const;
  Block Reconstruct(const Key& key, CellIndex cell, Arena& scratch) const;

  EntryLayout layout_;
  std::size_t columns_;
  CellIndex cells_;
  // The next cell to prefetch.
  CellIndex swept_ = 0;
  std::uint64_t version_ = 0;
  ZeroedArray<Block> blocks_;
  ZeroedArray<Traffic> traffic_;
  std::unique_ptr<Pack> pack_;
  Arena arena_;
  // Indexed by log2 of the blocks' capacity.
  std::vector<BlockPool> pools_;
};

}  // namespace pdesmas::detail
