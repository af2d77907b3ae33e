#pragma once

#include <set>

#include "study/files/result_files.h"

namespace pdesmas::detail {

// A folder of result files whose names come from the model. There may be more than a process can
// keep open, so they wait in a hidden folder until they are published.
class ResultFolder {
 public:
  // The caller holds the lock on `out`. Throws an InputError if the files cannot go there, or if
  // the folder has files and `force` is false.
  ResultFolder(const std::filesystem::path& out, const std::string& name, bool force);
  ResultFolder(const ResultFolder&) = delete;
  ResultFolder& operator=(const ResultFolder&) = delete;
  ~ResultFolder();

  // A name for a CSV file that is safe on any file system, and that no earlier call has given.
  std::string UnusedName(const std::vector<std::string>& parts);
  // Where to write a file, which is to appear as `name` within the folder.
  std::filesystem::path Add(const std::filesystem::path& name);
  std::vector<StagedFile> Staged() const;

 private:
  std::filesystem::path folder_;
  std::filesystem::path hidden_;
  std::set<std::string> taken_;
  std::vector<std::filesystem::path> written_;
};

}  // namespace pdesmas::detail
