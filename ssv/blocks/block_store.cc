#include "ssv/blocks/block_store.h"

#include <bit>

#include "core/serial/serialise.h"

namespace pdesmas::detail {
namespace {

// The vector filter takes this many entries at a time.
constexpr std::uint32_t kUsualBlock = kChunkSize;
// In a sparse space, most cells never need more.
constexpr std::uint32_t kFirstBlock = 2;

// Counts the sorted `ids` that are below `id`. No branch depends on the ids, since it would be
// unpredictable, and a block of usual size skips the search loop.
std::uint32_t CountBelow(const std::byte* ids, std::uint32_t count, AgentId id) {
  constexpr std::uint32_t kAtOnce = kUsualBlock;
  const auto below = [&](std::size_t index) {
    return static_cast<std::uint32_t>(LoadAs<AgentId>(ids + index * sizeof id) < id);
  };
  std::uint32_t first = 0;
  for (std::uint32_t left = count; left > kAtOnce; left -= left / 2)
    first += below(first + left / 2 - 1) * (left / 2);
  // The last few are tested together, in a window that stays inside the block.
  const std::size_t window = std::min(first, std::max(count, kAtOnce) - kAtOnce);
  std::uint32_t bits = 0;
#pragma GCC unroll 8
  for (std::size_t i = kAtOnce; i > 0; --i) bits += bits + below(window + i - 1);
  return std::min(
      count, static_cast<std::uint32_t>(window + static_cast<std::size_t>(std::countr_one(bits))));
}

std::uint32_t RoomyCapacity(const Block& block) {
  return std::max(kUsualBlock, std::bit_ceil(block.count + 1));
}

// Blocks must shrink, or a moving cluster of agents would leave a large block in every cell that it
// had passed through.
bool IsTooLarge(const Block& block) {
  return block.capacity > std::max(kUsualBlock, 4 * block.count);
}

}  // namespace

BlockStore::BlockStore(History& history, CellIndex cells, EntryLayout layout, Density density)
    : UndoStore(history, cells, layout.size(), density),
      layout_(layout),
      columns_(1 + layout.dimensions()),
      cells_(cells),
      blocks_(cells, density),
      traffic_(cells, Density::kSparse) {
  for (int power = 0; power < 32; ++power) {
    pools_.emplace_back(arena_, BlockSize(std::size_t{1} << power));
  }
}

// Columns are read a whole chunk at a time, so a small block has spare room after its last.
std::size_t BlockStore::BlockSize(std::size_t capacity) const {
  const std::size_t spare = kChunkSize - std::min(capacity, kChunkSize);
  const std::size_t size = capacity * image_size() + (capacity * columns_ + spare) * sizeof(double);
  return (size + kCacheLine - 1) / kCacheLine * kCacheLine;
}

std::uint32_t BlockStore::PlaceOf(const Block& block, AgentId id) const {
  if (block.count == 0) return 0;
  return CountBelow(
      block.packed() ? pack_->id(block.index_in_pack()) : EntryAt(block, block.capacity),
      block.count, id);
}

bool BlockStore::Holds(const Block& block, AgentId id) const {
  const std::uint32_t index = PlaceOf(block, id);
  return index < block.count && EntryLayout::Head(EntryAt(block, index)).id == id;
}

void BlockStore::Put(const Block& block, std::size_t index, const std::byte* entry) const {
  CopyPadded(EntryAt(block, index), entry, image_size());
  layout_.CopyToColumns(entry, EntryAt(block, block.capacity) + index * sizeof(AgentId),
                        block.capacity * sizeof(double));
}

// The block must have room for one more.
bool BlockStore::ExchangeIn(Block& block, AgentId id, Bytes image, std::byte* former) const {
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

    for (std::size_t i = index; i < block.count; ++i) Put(block, i, EntryAt(block, i + 1));
  }
  return existed;
}

void BlockStore::Drop(CellIndex cell) {
  UndoStore::Drop(cell);
  ++version_;
  Release(std::exchange(blocks_[cell], {}));
  traffic_[cell] = {};
}

[[gnu::flatten, gnu::noinline]] bool BlockStore::Exchange(Item item, Bytes image,
                                                          std::byte* former) {
  Block& block = blocks_[item.cell];
  const AgentId id{item.name};
  ++version_;
  if (block.packed()) Unpack(block);
  if (block.count == block.capacity && !image.empty() && !Holds(block, id))
    Resize(block, block.capacity == 0 ? kFirstBlock : std::max(kUsualBlock, 2 * block.capacity));
  const bool existed = ExchangeIn(block, id, image, former);
  if (IsTooLarge(block)) Resize(block, block.capacity / 2);
  return existed;
}

Block BlockStore::CopiedTo(const Block& block, std::byte* data, std::uint32_t capacity) const {
  const Block copy{data, block.count, capacity};
  for (std::size_t i = 0; i < block.count; ++i) Put(copy, i, EntryAt(block, i));
  return copy;
}

[[gnu::noinline]] void BlockStore::Resize(Block& block, std::uint32_t capacity) {
  const Block old = std::exchange(block, CopiedTo(block, PoolFor(capacity).Take(), capacity));
  Release(old);
}

void BlockStore::Release(const Block& block) {
  if (block.data != nullptr && !block.packed()) PoolFor(block.capacity).Give(block.data);
}

void BlockStore::Unpack(Block& block) { Resize(block, RoomyCapacity(block)); }

Block BlockStore::Reconstruct(const Key& key, CellIndex cell, Arena& scratch) const {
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

void BlockStore::ExportPresent(CellIndex cell, Buffer& out) const {
  EncodeSized(out, {blocks_[cell].data, blocks_[cell].count * image_size()});
}

void BlockStore::ImportPresent(CellIndex cell, Reader& in) {
  for (Reader entries(DecodeSized(in)); !entries.done();) {
    const Bytes entry = entries.Take(image_size());
    Overwrite({cell, LoadAs<std::uint64_t>(entry.data())}, entry);
  }
}

}  // namespace pdesmas::detail
