#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/os/file.h"

namespace pdesmas::detail {

// A file that is written under a hidden name, and renamed only once it is complete.
class ResultFile {
 public:
  explicit ResultFile(std::filesystem::path path);
  ResultFile(const ResultFile&) = delete;
  ResultFile& operator=(const ResultFile&) = delete;
  ~ResultFile();

  void Write(std::string_view text);
  // Flushes the buffer, and returns the underlying file.
  const File& Flushed();
  void Reveal() { file_.MoveTo(path_); }

 private:
  std::filesystem::path path_;
  std::filesystem::path hidden_;
  File file_;
  std::uint64_t size_ = 0;
  std::string buffer_;
};

// The result files of one run. They appear together on Publish; until then earlier results are
// untouched.
class ResultFiles {
 public:
  // Creates the files' folders. Throws an InputError if a file cannot be written, or if it exists
  // and `force` is false.
  ResultFiles(const std::vector<std::filesystem::path>& paths, bool force);

  ResultFile& operator[](const std::filesystem::path& path) { return files_.at(Normal(path)); }
  // Looks up a file by its folder and name.
  ResultFile& In(const std::string& folder, const char* name) {
    return (*this)[std::filesystem::path(folder) / name];
  }
  void Publish();

 private:
  static std::filesystem::path Normal(const std::filesystem::path& path) {
    return path.lexically_normal();
  }

  std::map<std::filesystem::path, ResultFile> files_;
};

std::vector<std::filesystem::path> PathsIn(const std::string& folder,
                                           const std::vector<std::string>& names);

}  // namespace pdesmas::detail
