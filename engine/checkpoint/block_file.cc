#include "engine/checkpoint/block_file.h"

#include <xxhash.h>

#include <array>
#include <bit>

#include "core/key.h"

namespace pdesmas::detail {
namespace {

static_assert(std::endian::native == std::endian::little);

struct FileHeader {
  std::array<char, 16> magic = std::to_array("pdesmas saved\r\n");
  std::uint64_t version = 1;
};

struct BlockHeader {
  std::uint64_t size = 0;
  std::uint64_t checksum = 0;
};

std::uint64_t ChecksumOf(Bytes block) { return XXH3_64bits(block.data(), block.size()); }

// Spares reading a block for each pair of small numbers in the data. A checksum fails it with a
// chance of one in 2^32.
bool LooksRandom(std::uint64_t checksum) { return checksum >> 32 != 0; }

template <class T>
T ReadAt(const File& file, std::uint64_t offset) {
  T value;
  file.Read(offset, std::as_writable_bytes(std::span(&value, 1)));
  return value;
}

}  // namespace

BlockWriter::BlockWriter(const std::filesystem::path& path, std::uint64_t size)
    : file_(path, File::Mode::kUpdate), size_(std::max<std::uint64_t>(size, sizeof(FileHeader))) {
  file_.Truncate(size);
  if (size == 0) file_.Write(0, BytesOf(FileHeader()));
}

void BlockWriter::Add(Bytes block) {
  const BlockHeader header{block.size(), ChecksumOf(block)};
  file_.Write(size_, BytesOf(header));
  file_.Write(size_ + sizeof header, block);
  size_ += sizeof header + block.size();
  checksum_ = Mix(checksum_ + header.checksum);
}

BlockReader::BlockReader(const std::filesystem::path& path, Header header)
    : file_(path, File::Mode::kRead), offset_(sizeof(FileHeader)) {
  const auto [magic, version] = ReadAt<FileHeader>(file_, 0);
  if (header == Header::kSkipped) return;
  if (magic != FileHeader().magic || version == 0) Refuse("is damaged, or no part of a checkpoint");
  if (version > FileHeader().version) {
    throw UnknownVersion(file_.name() + " is damaged or of format version " +
                         std::to_string(version) + ", and this program reads up to " +
                         std::to_string(FileHeader().version));
  }
}

void BlockReader::Refuse(const std::string& problem) const {
  throw std::runtime_error(file_.name() + " " + problem);
}

std::optional<Bytes> BlockReader::Next() {
  if (offset_ == size_) return std::nullopt;
  const auto header = ReadAt<BlockHeader>(file_, offset_);
  if (header.size > size_ - offset_ - sizeof header) Refuse("is cut off or damaged");
  block_.clear();
  file_.Read(offset_ + sizeof header, {block_.Extend(header.size), header.size});
  if (ChecksumOf(block_.bytes()) != header.checksum)
    Refuse("is damaged: a checksum does not match");
  offset_ += sizeof header + header.size;
  checksum_ = Mix(checksum_ + header.checksum);
  return block_.bytes();
}

// The damage may be in a block's size, so it tries each offset. Few give a size that fits.
bool BlockReader::SkipDamage() {
  constexpr std::uint64_t kWindow = std::uint64_t{1} << 16;
  std::vector<std::byte> window;
  for (std::uint64_t start = offset_ + 1; start + sizeof(BlockHeader) < size_; start += kWindow) {
    window.resize(std::min(kWindow + sizeof(BlockHeader), size_ - start));
    file_.Read(start, window);
    for (std::size_t at = 0; at + sizeof(BlockHeader) < window.size(); ++at) {
      const auto header = LoadAs<BlockHeader>(&window[at]);
      const std::uint64_t first = start + at + sizeof header;
      if (header.size == 0 || header.size > size_ - first || !LooksRandom(header.checksum))
        continue;
      block_.clear();
      file_.Read(first, {block_.Extend(header.size), header.size});
      if (ChecksumOf(block_.bytes()) != header.checksum) continue;
      offset_ = start + at;
      return true;
    }
  }
  return false;
}

}  // namespace pdesmas::detail
