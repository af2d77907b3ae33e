// The form of every file in a checkpoint: 16 bytes that say what it is and the format's version in
// 8, then blocks, each with its size and XXH3 checksum in front. Numbers are little-endian.
#pragma once

#include "core/os/file.h"

namespace pdesmas::detail {

// Appends blocks to a file.
class BlockWriter {
 public:
  // Starts a new file, or goes on after the first `size` bytes of one.
  explicit BlockWriter(const std::filesystem::path& path, std::uint64_t size = 0);

  void Add(Bytes block);
  std::uint64_t size() const { return size_; }
  // Of the blocks that it has added, in their order.
  std::uint64_t checksum() const { return checksum_; }
  File& file() { return file_; }

 private:
  File file_;
  std::uint64_t size_;
  std::uint64_t checksum_ = 0;
};

// Throws an InputError for a newer format, and a std::runtime_error for any kind of damage.
class BlockReader {
 public:
  explicit BlockReader(const std::filesystem::path& path);

  // None at the end. The block is valid until the next call.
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
