#pragma once

#include <cstdio>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace pdesmas::detail {

// A file that is written under a hidden name, and gets its own only once it is whole.
class ResultFile {
 public:
  explicit ResultFile(std::filesystem::path path);
  ResultFile(const ResultFile&) = delete;
  ResultFile& operator=(const ResultFile&) = delete;
  ~ResultFile();

  void Write(std::string_view text);
  void Close();
  void Reveal();

 private:
  [[noreturn]] void Fail() const;

  std::filesystem::path path_;
  std::filesystem::path hidden_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

// The results of one run. They appear together on Publish; until then earlier ones are untouched.
class ResultFiles {
 public:
  // Makes their folders. Throws an InputError if one cannot be written, or exists and not `force`.
  ResultFiles(const std::vector<std::filesystem::path>& paths, bool force);

  ResultFile& operator[](const std::filesystem::path& path) { return files_.at(Normal(path)); }
  // One of them, by its folder and name.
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
