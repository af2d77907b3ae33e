// The format of every file in a checkpoint: a 16-byte magic string and an 8-byte format version,
// then blocks, each preceded by its size and XXH3 checksum. Numbers are little-endian.
//
// Nothing checks the version, so a reader tells a newer format from a damaged byte by the folder's
// other files. A later format must therefore seed its checksums with its version.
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

// A file gives a format version that this program does not know.
class UnknownVersion : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Reads a file's blocks and checks them. Throws an IoError if the system fails it, and another
// std::runtime_error for any kind of damage.
class BlockReader {
 public:
  // The header need not be checked if another file has shown the format.
  enum class Header : std::uint8_t { kChecked, kSkipped };

  explicit BlockReader(const std::filesystem::path& path, Header header = Header::kChecked);

  // Returns nullopt at the end of the file. The block is valid until the next call.
  std::optional<Bytes> Next();
  // After Next has thrown: moves to the next block that is whole, or returns false if none is.
  bool SkipDamage();
  std::uint64_t offset() const { return offset_; }
  void Seek(std::uint64_t offset) { offset_ = offset; }
  std::uint64_t checksum() const { return checksum_; }
  [[noreturn]] void Refuse(const std::string& problem) const;

 private:
  File file_;
  std::uint64_t size_ = file_.size();
  std::uint64_t offset_;
  std::uint64_t checksum_ = 0;
  Buffer block_;
};

}  // namespace pdesmas::detail
