#pragma once

#include <filesystem>
#include <optional>

#include "core/memory/bytes.h"
#include "core/os/descriptor.h"

namespace pdesmas::detail {

// A file that is read and written by position. Every failure throws an error that names it.
class File {
 public:
  enum class Mode : std::uint8_t { kRead, kCreate, kUpdate };

  // If `shown` is given, errors name it in place of `path`.
  File(const std::filesystem::path& path, Mode mode, const std::filesystem::path& shown = {});

  std::uint64_t size() const;
  void Read(std::uint64_t offset, std::span<std::byte> into) const;
  void Write(std::uint64_t offset, Bytes bytes) const;
  void Truncate(std::uint64_t size) const;
  // Returns once the contents would survive a crash of the host. For a folder, that means its list
  // of entries.
  void Sync() const;
  // False if another process holds the lock. Where the file system has no locks, always true.
  bool TryLock() const;
  // Renames the file atomically, replacing any file at `path`.
  void MoveTo(const std::filesystem::path& path);
  const std::string& name() const { return name_; }

 private:
  [[noreturn]] void Fail(const char* verb) const;

  std::filesystem::path path_;
  std::string name_;
  Descriptor descriptor_;
};

}  // namespace pdesmas::detail
