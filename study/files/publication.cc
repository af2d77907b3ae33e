#include "study/files/publication.h"

#include <set>

#include "core/os/file.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

namespace fs = std::filesystem;

// It has the folders `old` and `new`, and the link `current` to one of them.
constexpr const char* kWorkFolder = ".publishing";

bool IsAnEntry(const fs::path& path) { return fs::exists(fs::symlink_status(path)); }

// What the link at `name` holds.
fs::path WayThroughSwitch(const fs::path& name) {
  fs::path way;
  for (fs::path above = name.parent_path(); !above.empty(); above = above.parent_path())
    way /= "..";
  return way / kWorkFolder / "current" / name;
}

fs::path WithItsFolder(fs::path path) {
  fs::create_directories(path.parent_path());
  return path;
}

void RemoveWithEmptyFolders(const fs::path& folder, const fs::path& name) {
  fs::remove(folder / name);
  std::error_code not_empty;
  for (fs::path above = name.parent_path(); !above.empty(); above = above.parent_path())
    fs::remove(folder / above, not_empty);
}

class Publication {
 public:
  Publication(const fs::path& folder, const std::vector<StagedFile>& files,
              const std::vector<fs::path>& obsolete)
      : folder_(folder), files_(files), names_(obsolete.begin(), obsolete.end()) {
    for (const StagedFile& file : files) names_.insert(file.name);
  }

  void Publish() const {
    for (const auto& [name, path] : files_) fs::rename(path, WithItsFolder(work_ / "new" / name));
    if (!KeepOldFiles()) {
      ReplaceWithoutLinks();
      return;
    }
    for (const fs::path& name : names_)
      SetLink(WithItsFolder(folder_ / name), WayThroughSwitch(name));
    for (const fs::path& changed : {work_ / "new", folder_})
      File(changed, File::Mode::kRead).Sync();
    SetLink(work_ / "current", "new");
    File(work_, File::Mode::kRead).Sync();
  }

 private:
  // False if the file system has no links, or a folder of results is itself one.
  bool KeepOldFiles() const {
    std::error_code error;
    fs::create_directory(work_ / "old");
    fs::create_symlink("old", work_ / "current", error);
    for (const fs::path& name : names_) {
      if (error || (name.has_parent_path() && fs::is_symlink(folder_ / *name.begin())))
        return false;
      if (IsAnEntry(folder_ / name))
        fs::create_hard_link(folder_ / name, WithItsFolder(work_ / "old" / name), error);
    }
    return !error;
  }

  // Old and new files still never mix, and the summary is there only if all are.
  void ReplaceWithoutLinks() const {
    const fs::path summary = "summary.json";
    fs::remove(folder_ / summary);
    for (const fs::path& name : names_) fs::remove(folder_ / name);
    for (const bool last : {false, true}) {
      for (const StagedFile& file : files_) {
        if ((file.name == summary) == last)
          fs::rename(work_ / "new" / file.name, WithItsFolder(folder_ / file.name));
      }
    }
  }

  void SetLink(const fs::path& link, const fs::path& target) const {
    fs::create_symlink(target, work_ / "link");
    fs::rename(work_ / "link", link);
  }

  const fs::path& folder_;
  const std::vector<StagedFile>& files_;
  fs::path work_ = folder_ / kWorkFolder;
  std::set<fs::path> names_;
};

}  // namespace

void PublishTogether(const fs::path& folder, const std::vector<StagedFile>& files,
                     const std::vector<fs::path>& obsolete) {
  try {
    Publication(folder, files, obsolete).Publish();
  } catch (const fs::filesystem_error& error) {
    FinishPublication(folder);
    throw IoError("cannot write " +
                  Quoted((error.path2().empty() ? error.path1() : error.path2()).string()) + ": " +
                  error.code().message());
  }
  FinishPublication(folder);
}

void FinishPublication(const fs::path& folder) {
  const fs::path work = folder / kWorkFolder;
  if (!PathExists(work)) return;
  std::set<fs::path> names;
  for (const fs::path& side : {work / "old", work / "new"}) {
    if (!PathExists(side)) continue;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(side)) {
      if (entry.is_symlink() || !entry.is_directory())
        names.insert(entry.path().lexically_relative(side));
    }
  }
  for (const fs::path& name : names) {
    if (!fs::is_symlink(folder / name) || fs::read_symlink(folder / name) != WayThroughSwitch(name))
      continue;
    if (IsAnEntry(work / "current" / name)) {
      fs::rename(work / "current" / name, folder / name);
    } else {
      RemoveWithEmptyFolders(folder, name);
    }
  }
  File(folder, File::Mode::kRead).Sync();
  // On NFS a file that is still open keeps its folder, until the next call.
  std::error_code ignored;
  fs::remove(work / "current", ignored);
  fs::remove_all(work, ignored);
}

}  // namespace pdesmas::detail
