// The format of every file in a checkpoint: a 16-byte magic string and an 8-byte format version,
// then blocks, each preceded by its size and XXH3 checksum. Numbers are little-endian.
#pragma once

#include "core/os/file.h"

namespace pdesmas::detail {

// Appends blocks to a file.
class BlockWriter {
 public:
  // Starts a new file if `size` is 0. Otherwise keeps the first `size` bytes, and appends to them.
  explicit BlockWriter(const std::filesystem::path& path, std::uint64_t size = 0);

  void Add(Bytes block);
  std::uint64_t size() const { return size_; }
  // Covers the blocks that this writer has added, and depends on their order.
  std::uint64_t checksum() const { return checksum_; }
  File& file() { return file_; }

 private:
  File file_;
  std::uint64_t size_;
  std::uint64_t checksum_ = 0;
};

// Reads a file's blocks and checks them. Throws an InputError for a newer format, and a
// std::runtime_error for any kind of damage.
class BlockReader {
 public:
  explicit BlockReader(const std::filesystem::path& path);

  // Returns nullopt at the end of the file. The block is valid until the next call.
  std::optional<Bytes> Next();
  std::uint64_t offset() const { return offset_; }
  void Seek(std::uint64_t offset) { offset_ = offset; }
  std::uint64_t checksum() const { return checksum_; }
  [[noreturn]] void Refuse(const std::string& problem) const;

 private:
  File file_;
  std::uint64_t size_ = file_.size();
  std::uint64_t offset_ = 0;
  std::uint64_t checksum_ = 0;
  Buffer block_;
};

}  // namespace pdesmas::detail
