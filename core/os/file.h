#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <vector>

#include "core/memory/bytes.h"
#include "core/os/descriptor.h"

namespace pdesmas::detail {

// The system could not read or write a file that is there. That says nothing about its contents,
// and may pass.
class IoError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// These throw an IoError if the system cannot tell. A missing folder has no entries.
bool PathExists(const std::filesystem::path& path);
std::vector<std::filesystem::path> EntriesOf(const std::filesystem::path& folder);
// Empty if it cannot be read.
std::string TextOfFile(const std::filesystem::path& path);

// A file that is read and written by position. Every failure throws an error that names it.
class File {
 public:
  enum class Mode : std::uint8_t { kRead, kCreate, kUpdate, kUpdateIfThere };
  enum class Lock : std::uint8_t { kTaken, kHeldByAnother, kUnavailable };

  // If `shown` is given, errors name it in place of `path`.
  File(const std::filesystem::path& path, Mode mode, const std::filesystem::path& shown = {});

  std::uint64_t size() const;
  void Read(std::uint64_t offset, std::span<std::byte> into) const;
  void Write(std::uint64_t offset, Bytes bytes) const;
  void Truncate(std::uint64_t size) const;
  // Returns once the contents would survive a crash of the host. For a folder, that means its list
  // of entries.
  void Sync() const;
  // Other hosts of NFS see the lock only on a regular file that is open for writing.
  Lock TryLock() const;
  // False if the file has been deleted or replaced since it was opened.
  bool IsStillThere() const;
  // Renames the file atomically, replacing any file at `path`.
  void MoveTo(const std::filesystem::path& path);
  const std::filesystem::path& path() const { return path_; }
  const std::string& name() const { return name_; }

 private:
  [[noreturn]] void Fail(const char* verb) const;

  std::filesystem::path path_;
  std::string name_;
  Descriptor descriptor_;
};

}  // namespace pdesmas::detail
