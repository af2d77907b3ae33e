#include "ssv/entry_store.h"

#include <bit>

#include "core/serialise.h"

namespace pdesmas::detail {
namespace {

constexpr std::uint32_t kSmallestBlock = 4;

}  // namespace

EntryStore::EntryStore(History& history, CellIndex cells, EntryLayout layout, bool with_columns,
                       Density density)
    : UndoStore(history, cells, layout.size(), density),
      layout_(layout),
      columns_(with_columns ? 1 + layout.dimensions() : 0),
      blocks_(cells, density) {
  for (int power = 0; power < 32; ++power) {
    pools_.emplace_back(arena_, BlockSize(std::size_t{1} << power));
  }
}

std::size_t EntryStore::BlockSize(std::size_t capacity) const {
  const std::size_t size = capacity * (image_size() + columns_ * sizeof(double));
  return (size + kCacheLine - 1) / kCacheLine * kCacheLine;
}

// A binary search without branches on the ids, which are as good as random.
std::uint32_t EntryStore::LowerBound(const Block& block, AgentId id) const {
  if (block.count == 0) return 0;
  const auto below = [&](std::uint32_t index) {
    return static_cast<std::uint32_t>(EntryLayout::Head(EntryAt(block, index)).id < id);
  };
  std::uint32_t first = 0;
  for (std::uint32_t left = block.count; left > 1; left -= left / 2) {
    first += below(first + left / 2 - 1) * (left / 2);
  }
  return first + below(first);
}

const std::byte* EntryStore::Find(const Block& block, AgentId id) const {
  const std::uint32_t index = LowerBound(block, id);
  const std::byte* entry = EntryAt(block, index);
  return index < block.count && EntryLayout::Head(entry).id == id ? entry : nullptr;
}

void EntryStore::Put(const Block& block, std::size_t index, const std::byte* entry) const {
  CopyPadded(EntryAt(block, index), entry, image_size());
  if (columns_ == 0) return;
  std::byte* cell = EntryAt(block, block.capacity) + index * sizeof(double);
  std::memcpy(cell, entry, sizeof(AgentId));
  for (std::size_t axis = 0; axis < layout_.dimensions(); ++axis) {
    cell += block.capacity * sizeof(double);
    std::memcpy(cell, entry + sizeof(EntryHead) + axis * sizeof(double), sizeof(double));
  }
}

// The block must have room for one more.
bool EntryStore::ExchangeIn(Block& block, AgentId id, Bytes image, std::byte* former) const {
  const std::uint32_t index = LowerBound(block, id);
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

bool EntryStore::Exchange(Item item, Bytes image, std::byte* former) {
  Block& block = blocks_[item.cell];
  const AgentId id{item.name};
  if (block.count == block.capacity && !image.empty() && Find(block, id) == nullptr) {
    Resize(block, std::max(kSmallestBlock, 2 * block.capacity));
  }
  const bool existed = ExchangeIn(block, id, image, former);
  size_ += static_cast<std::size_t>(!image.empty()) - static_cast<std::size_t>(existed);
  // Or a flock would leave large blocks wherever it had been.
  if (block.capacity > 2 * kSmallestBlock && block.count < block.capacity / 4) {
    Resize(block, block.capacity / 2);
  }
  return existed;
}

Block EntryStore::CopiedTo(const Block& block, std::byte* data, std::uint32_t capacity) const {
  const Block copy{data, block.count, capacity};
  for (std::size_t i = 0; i < block.count; ++i) Put(copy, i, EntryAt(block, i));
  return copy;
}

void EntryStore::Resize(Block& block, std::uint32_t capacity) {
  const auto pool = [this](std::uint32_t size) -> BlockPool& {
    return pools_[static_cast<std::size_t>(std::countr_zero(size))];
  };
  const Block old = std::exchange(block, CopiedTo(block, pool(capacity).Take(), capacity));
  if (old.data != nullptr) pool(old.capacity).Give(old.data);
}

Block EntryStore::Reconstruct(const Key& key, CellIndex cell, Arena& scratch) const {
  const auto with_room = [&](const Block& block) {
    const std::uint32_t capacity = std::bit_ceil(block.count + kSmallestBlock);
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
