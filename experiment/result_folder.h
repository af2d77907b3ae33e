#pragma once

#include <cstdio>
#include <filesystem>
#include <list>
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
class ResultFolder {
 public:
  // Throws an InputError if the folder cannot be written, or holds one of `names` and not `force`.
  ResultFolder(const std::string& path, const std::vector<std::string>& names, bool force);

  ResultFile& operator[](std::string_view name);
  void Publish();

 private:
  std::list<std::pair<std::string, ResultFile>> files_;
};

}  // namespace pdesmas::detail
