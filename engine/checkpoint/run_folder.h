#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "core/os/file.h"
#include "engine/checkpoint/identity.h"

namespace pdesmas::detail {

// What it takes to start a run or a sweep again.
struct SavedJob {
  // As in config.toml.
  std::string config;
  // Other options, and the layout as far as the user chose it.
  std::map<std::string, std::string> options;
  Identity identity;
  PDESMAS_FIELDS(config, options, identity)
};

// The folder OUT/checkpoints/N, where N counts the runs that were forced into OUT. Those before it
// stay until this one has something to keep. While it lives, no other process can use OUT.
class RunFolder {
 public:
  enum class Mode : std::uint8_t { kNew, kForce, kResume };

  // Each throws an InputError for a folder that is not in the state that it needs.
  static SavedJob LatestJob(const std::filesystem::path& out);
  RunFolder(const std::filesystem::path& out, Mode mode);
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;
  ~RunFolder();

  const std::filesystem::path& path() const { return path_; }
  // From here on it can be resumed.
  void SaveJob(const SavedJob& job) const;
  // Without this, a new folder is removed again.
  void Keep();

 private:
  std::filesystem::path path_;
  std::optional<File> lock_;
  bool kept_;
};

// The files and folders whose names start with a number, by that number.
std::multimap<std::uint64_t, std::filesystem::path> NumberedIn(const std::filesystem::path& folder);

}  // namespace pdesmas::detail
