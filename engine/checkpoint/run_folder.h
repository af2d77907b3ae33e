#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "core/os/folder_lock.h"
#include "engine/checkpoint/identity.h"

namespace pdesmas::detail {

// The settings needed to resume a run or a sweep.
struct SavedJob {
  // As in config.toml.
  std::string config;
  // Options that `config` omits, and any layout options that the user gave explicitly.
  std::map<std::string, std::string> options;
  Identity identity;
  // The checksum of each file that the model has read, by its path.
  std::map<std::string, std::string> inputs{};
  // The absolute path of the results, from which to tell that they have moved.
  std::string out{};
  // For each axis of a sweep, its values as the user wrote them and as the results show them.
  std::vector<std::vector<std::string>> swept{};
  // If the config names a source: its checksum, and the name of the model in it.
  std::string source{};
  std::string model{};
  // What the folder held when the job was saved: the checksum of summary.json, and the text of
  // config.toml. They stay until `config` is published. A job of 0.2 has neither.
  std::optional<std::string> found_summary{};
  std::string found_config{};
  PDESMAS_FIELDS(config, options, identity, inputs, out, swept, source, model, found_summary,
                 found_config)
};

// The folder OUT/checkpoints/N of one run, where N goes up with each run started in OUT by --force.
// Earlier runs' folders stay until Keep is called. The object locks OUT against other processes for
// its lifetime.
class RunFolder {
 public:
  enum class Mode : std::uint8_t { kNew, kForce, kResume };

  // LatestJob and the constructor throw an InputError if `out` is unsuitable, for example if it
  // holds nothing to resume.
  static SavedJob LatestJob(const std::filesystem::path& out);
  static std::filesystem::file_time_type TimeOfLatestJob(const std::filesystem::path& out);
  RunFolder(const std::filesystem::path& out, Mode mode);
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;
  ~RunFolder();

  const std::filesystem::path& path() const { return path_; }
  // The run can be resumed once this has returned.
  void SaveJob(const SavedJob& job) const;
  // Deletes the folders of earlier runs. Unless this is called, the destructor deletes a new
  // folder.
  void Keep();
  // Whether that would delete any of their work.
  bool HasEarlierWork() const;

 private:
  std::filesystem::path path_;
  FolderLock lock_;
  bool kept_;
};

// The files and folders whose names start with a number, by that number. Throws an IoError.
std::multimap<std::uint64_t, std::filesystem::path> NumberedIn(const std::filesystem::path& folder);

}  // namespace pdesmas::detail
