#include "ssv/entries/entry_store.h"

#include <bit>

#include "core/serial/serialise.h"

namespace pdesmas::detail {
namespace {

constexpr std::uint32_t kSmallestBlock = 4;

// Counts the sorted `ids` that are below `id`. No branch depends on the ids, since it would be
// unpredictable, and a block of usual size skips the search loop.
std::uint32_t CountBelow(const std::byte* ids, std::uint32_t count, AgentId id) {
  constexpr std::uint32_t kAtOnce = 2 * kSmallestBlock;
  const auto below = [&](std::size_t index) {
    return static_cast<std::uint32_t>(LoadAs<AgentId>(ids + index * sizeof id) < id);
  };
  std::uint32_t first = 0;
  for (std::uint32_t left = count; left > kAtOnce; left -= left / 2)
    first += below(first + left / 2 - 1) * (left / 2);
  // The last few are tested together, in a window that stays inside the block's capacity.
  const std::size_t window = std::min(first, std::max(count, kAtOnce) - kAtOnce);
  std::uint32_t bits = 0;
#pragma GCC unroll 8
  for (std::size_t i = kAtOnce; i > 0; --i) bits += bits + below(window + i - 1);
  return std::min(
      count, static_cast<std::uint32_t>(window + static_cast<std::size_t>(std::countr_one(bits))));
}

std::uint32_t RoomyCapacity(const Block& block) {
  return std::max(2 * kSmallestBlock, std::bit_ceil(block.count + 1));
}

// Blocks must shrink, or a moving cluster of agents would leave a large block in every cell that it
// had passed through.
bool IsTooLarge(const Block& block) {
  return block.capacity > std::max(2 * kSmallestBlock, 4 * block.count);
}

// Returns `count` if the id is not there.
std::uint32_t IndexAmong(const std::byte* entries, std::size_t stride, std::uint32_t count,
                         AgentId id) {
  for (std::uint32_t first = 0; first < count;
       first += kSmallestBlock, entries += kSmallestBlock * stride) {
    std::uint32_t bits = 0;
#pragma GCC unroll 4
    for (std::size_t i = kSmallestBlock; i > 0; --i)
      bits += bits + static_cast<std::uint32_t>(LoadAs<AgentId>(entries + (i - 1) * stride) == id);
    if (bits != 0)
      return std::min(count, first + static_cast<std::uint32_t>(std::countr_zero(bits)));
  }
  return count;
}

}  // namespace

EntryStore::EntryStore(History& history, CellIndex cells, EntryLayout layout, bool with_columns,
                       Density density)
    : UndoStore(history, cells, layout.size(), density),
      layout_(layout),
      columns_(with_columns ? 1 + layout.dimensions() : 0),
      blocks_(cells, density),
      traffic_(cells, Density::kSparse) {
  for (int power = 0; power < 32; ++power) {
    pools_.emplace_back(arena_, BlockSize(std::size_t{1} << power));
  }
}

std::size_t EntryStore::BlockSize(std::size_t capacity) const {
  const std::size_t size = capacity * (image_size() + columns_ * sizeof(double));
  return (size + kCacheLine - 1) / kCacheLine * kCacheLine;
}

std::uint32_t EntryStore::PlaceOf(const Block& block, AgentId id) const {
  if (!sorted()) return IndexAmong(block.data, image_size(), block.count, id);
  if (block.count == 0) return 0;
  return CountBelow(
      block.packed() ? pack_->id(block.index_in_pack()) : EntryAt(block, block.capacity),
      block.count, id);
}

const std::byte* EntryStore::Find(const Block& block, AgentId id) const {
  const std::uint32_t index = PlaceOf(block, id);
  const std::byte* entry = EntryAt(block, index);
  return index < block.count && EntryLayout::Head(entry).id == id ? entry : nullptr;
}

void EntryStore::Put(const Block& block, std::size_t index, const std::byte* entry) const {
  CopyPadded(EntryAt(block, index), entry, image_size());
  if (sorted())
    layout_.CopyToColumns(entry, EntryAt(block, block.capacity) + index * sizeof(AgentId),
                          block.capacity * sizeof(double));
}

// The block must have room for one more.
bool EntryStore::ExchangeIn(Block& block, AgentId id, Bytes image, std::byte* former) const {
  const std::uint32_t index = PlaceOf(block, id);
  const bool existed = index < block.count && EntryLayout::Head(EntryAt(block, index)).id == id;
  if (existed && former != nullptr) CopyPadded(former, EntryAt(block, index), image_size());
  if (!image.empty()) {
    if (!existed) {
      for (std::size_t i = block.count++; i > index; --i) Put(block, i, EntryAt(block, i - 1));
    }
    Put(block, index, image.data());
  } else if (existed) {
    --block.count;
    if (!sorted() && index < block.count) Put(block, index, EntryAt(block, block.count));
    for (std::size_t i = index; sorted() && i < block.count; ++i)
      Put(block, i, EntryAt(block, i + 1));
  }
  return existed;
}

// A fast path for unsorted blocks, in which the usual cases take few branches.
[[gnu::always_inline]] inline void EntryStore::OverwriteUnsorted(Item item, Bytes image) {
  const Block block = blocks_[item.cell];
  const std::uint32_t index = IndexAmong(block.data, image_size(), block.count, AgentId{item.name});
  if (!image.empty() && index < block.capacity) {
    blocks_[item.cell].count = std::max(block.count, index + 1);
    CopyPadded(EntryAt(block, index), image.data(), image.size());
  } else if (image.empty() && index < block.count && !IsTooLarge(block)) {
    blocks_[item.cell].count = block.count - 1;
    for (std::size_t at = 0; at < image_size(); at += kAlignment)
      std::memmove(EntryAt(block, index) + at, EntryAt(block, block.count - 1) + at, kAlignment);
  } else {
    Exchange(item, image, nullptr);
  }
}

[[gnu::flatten]] void EntryStore::Overwrite(Item item, Bytes image) {
  if (sorted()) {
    Exchange(item, image, nullptr);
  } else {
    OverwriteUnsorted(item, image);
  }
}

[[gnu::flatten]] void EntryStore::Make(Move move, Bytes entry) {
  move.ForEachWrite(entry, [this](Item item, Bytes image) { Overwrite(item, image); });
}

void EntryStore::Drop(CellIndex cell) {
  UndoStore::Drop(cell);
  ++version_;
  Release(std::exchange(blocks_[cell], {}));
  traffic_[cell] = {};
}

void EntryStore::Clear(CellIndex cells) {
  ++version_;
  for (Block& block : std::span(&blocks_[0], cells)) {
    if (IsTooLarge(block)) Release(std::exchange(block, {}));
    block.count = 0;
  }
}

void EntryStore::AddAbsent(std::span<const Listed> entries) {
  constexpr std::size_t kLead = 12;
  const auto block_at = [&](std::size_t i) -> Block& {
    return blocks_[entries[std::min(i, entries.size() - 1)].cell];
  };
  for (std::size_t i = 0; i < entries.size(); ++i) {
    Prefetch(&block_at(i + 2 * kLead));
    Prefetch(EntryAt(block_at(i + kLead), block_at(i + kLead).count));
    const auto [cell, entry] = entries[i];
    if (Block& block = blocks_[cell]; block.count < block.capacity && !sorted()) {
      CopyPadded(EntryAt(block, block.count++), entry, image_size());
    } else {
      Exchange({cell, Raw(EntryLayout::Head(entry).id)}, {entry, image_size()}, nullptr);
    }
  }
}

[[gnu::flatten, gnu::noinline]] bool EntryStore::Exchange(Item item, Bytes image,
                                                          std::byte* former) {
  Block& block = blocks_[item.cell];
  const AgentId id{item.name};
  ++version_;
  if (block.packed()) Unpack(block);
  if (block.count == block.capacity && !image.empty() && Find(block, id) == nullptr) {
    // The vector filter takes eight entries at a time.
    Resize(block, std::max(sorted() ? 2 * kSmallestBlock : kSmallestBlock, 2 * block.capacity));
  }
  const bool existed = ExchangeIn(block, id, image, former);
  if (IsTooLarge(block)) Resize(block, block.capacity / 2);
  return existed;
}

Block EntryStore::CopiedTo(const Block& block, std::byte* data, std::uint32_t capacity) const {
  const Block copy{data, block.count, capacity};
  for (std::size_t i = 0; i < block.count; ++i) Put(copy, i, EntryAt(block, i));
  return copy;
}

[[gnu::noinline]] void EntryStore::Resize(Block& block, std::uint32_t capacity) {
  const Block old = std::exchange(block, CopiedTo(block, PoolFor(capacity).Take(), capacity));
  Release(old);
}

void EntryStore::Release(const Block& block) {
  if (block.data != nullptr && !block.packed()) PoolFor(block.capacity).Give(block.data);
}

void EntryStore::Unpack(Block& block) { Resize(block, RoomyCapacity(block)); }

Block EntryStore::Reconstruct(const Key& key, CellIndex cell, Arena& scratch) const {
  const auto with_room = [&](const Block& block) {
    const std::uint32_t capacity = RoomyCapacity(block);
    return CopiedTo(block, scratch.Allocate(BlockSize(capacity)), capacity);
  };
  Block past = with_room(blocks_[cell]);
  UndoBackTo(key, cell, [&](std::uint64_t name, Bytes image) {
    if (past.count == past.capacity) past = with_room(past);
    ExchangeIn(past, AgentId{name}, image, nullptr);
  });
  return past;
}

void EntryStore::ExportPresent(CellIndex cell, Buffer& out) const {
  EncodeSized(out, {blocks_[cell].data, blocks_[cell].count * image_size()});
}

void EntryStore::ImportPresent(CellIndex cell, Reader& in) {
  for (Reader entries(DecodeSized(in)); !entries.done();) {
    const Bytes entry = entries.Take(image_size());
    Overwrite({cell, LoadAs<std::uint64_t>(entry.data())}, entry);
  }
}

}  // namespace pdesmas::detail
