#pragma once

#include "core/clock.h"
#include "core/os/file.h"

namespace pdesmas::detail {

// Keeps other processes, on any host, out of a folder of results for as long as it lives. It locks
// the file .lock there, and writes its process's name in it for file systems that have no locks.
class FolderLock {
 public:
  // Makes the folder. Throws an InputError if that fails, or if the folder may still be in use
  // after `patience`. The ranks of a job that was just killed may take a moment to exit.
  explicit FolderLock(const std::filesystem::path& folder, Seconds patience = Seconds(3));
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  // Returns why the folder cannot be had yet, or an empty string.
  std::string TryToTake(const std::filesystem::path& folder);

  std::optional<File> file_;
  // Earlier releases lock only the folder itself.
  std::optional<File> folder_;
};

// Throws an InputError that says why it cannot.
void MakeFolder(const std::filesystem::path& path);

}  // namespace pdesmas::detail
