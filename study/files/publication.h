// Replaces the results in a folder so that, even after a crash, a reader finds all the old files or
// all the new. Only one name can be renamed at a time, so for a moment each name is a symbolic link
// through one other link, which is switched from the old files to the new. The caller holds the
// folder's lock.
#pragma once

#include <filesystem>
#include <vector>

namespace pdesmas::detail {

// A finished file, and the path within the folder at which it is to appear.
struct StagedFile {
  std::filesystem::path name;
  std::filesystem::path path;
};

// `obsolete` are paths within the folder, which vanish as the files appear.
void PublishTogether(const std::filesystem::path& folder, const std::vector<StagedFile>& files,
                     const std::vector<std::filesystem::path>& obsolete);
// Turns the links that a crash has left back into plain files.
void FinishPublication(const std::filesystem::path& folder);

}  // namespace pdesmas::detail
