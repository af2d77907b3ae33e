// Input files are known by their contents. So a run notices one that has changed, and finds one
// that has moved along with its results.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>

#include "study/files/toml_file.h"

namespace pdesmas::detail {

// By path.
using Checksums = std::map<std::string, std::string>;

// The files that a run or a batch has read.
class Inputs {
 public:
  // `earlier` are those of the run that is resumed.
  explicit Inputs(Checksums earlier) : checksums_(std::move(earlier)) {}

  // Returns whether any is new.
  bool Add(std::span<const std::string> paths);
  // One of those that now holds something else. A file that is gone does not count, as a model that
  // needs it will say so.
  std::optional<std::string> FindChanged(std::span<const std::string> paths);

  const Checksums& checksums() const { return checksums_; }
  std::vector<std::string> paths() const;

 private:
  Checksums checksums_;
  // The size and times of each file when it was last hashed.
  std::map<std::string, std::string> stamps_;
};

// The absolute path of a folder, as a config or a checkpoint records it.
std::string RecordedPath(const std::filesystem::path& folder);
// Where `path` would be if it had moved along with a folder that went from `from` to `to`.
std::string MovedAlong(const std::string& path, const std::string& from, const std::string& to);

// The table [inputs] of a config that is written to `out`. It is empty if there are no such files.
std::string FormatInputs(const Checksums& checksums, const std::string& out);
// The new path, by the old, of each file in such a table that has moved along with the config,
// which is now in `folder`. `source` is the old path of the model's source, if it has one.
std::map<std::string, std::string> FindMovedInputs(const TomlNode& table, const std::string& folder,
                                                   const std::string& source);

}  // namespace pdesmas::detail
