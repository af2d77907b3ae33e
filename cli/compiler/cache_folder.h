// The folder of compiled models. It has a folder for each source, and in that one for each program.
#pragma once

#include <filesystem>

namespace pdesmas::detail {

// These throw an InputError that says how to choose another place.
std::filesystem::path CacheRoot();
void MakeCacheFolder(const std::filesystem::path& folder);

// Does nothing if the cache is read-only.
void MarkAsUsed(const std::filesystem::path& folder);
// Removes all but the last few programs of this source, and those of other sources that have long
// gone unused.
void RemoveOldPrograms(const std::filesystem::path& source_folder);

// A new folder with a name of its own, which is removed with this object.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::filesystem::path& parent);
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace pdesmas::detail
