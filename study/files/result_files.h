#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/os/file.h"
#include "study/files/publication.h"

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
  const std::filesystem::path& hidden_path() const { return hidden_; }
  void Reveal() { file_.MoveTo(path_); }

 private:
  std::filesystem::path path_;
  std::filesystem::path hidden_;
  File file_;
  std::uint64_t size_ = 0;
  std::string buffer_;
};

// The result files of one command. They appear together on Publish, in place of all earlier results
// in their folder, which until then are untouched.
class ResultFiles {
 public:
  // `names` are within the folder `out`, whose lock the caller holds. `other` may be anywhere.
  // Throws an InputError if a file cannot be written, or if it exists and `force` is false.
  ResultFiles(const std::optional<std::string>& out, const std::vector<std::string>& names,
              bool force, const std::optional<std::string>& other = {});

  ResultFile& operator[](const std::filesystem::path& path) { return files_.at(Normal(path)); }
  ResultFile& Named(const char* name) { return (*this)[*out_ / name]; }
  // Adds finished files to those that will appear.
  void Include(std::vector<StagedFile> files);
  // That file will not appear, and its room is freed.
  void Drop(const char* name);
  // Of all that will appear in the folder.
  std::vector<std::string> Names() const;
  // An earlier result stays if it is one of the command's `inputs`, unless a new file has its name.
  void Publish(const std::vector<std::string>& inputs);
  // In place of that: puts the files in the subfolder `failed`, and leaves all else. Returns its
  // path.
  std::filesystem::path PublishAside();

 private:
  static std::filesystem::path Normal(const std::filesystem::path& path) {
    return std::filesystem::absolute(path).lexically_normal();
  }
  void Open(const std::filesystem::path& file);

  std::optional<std::filesystem::path> out_;
  bool force_;
  std::map<std::filesystem::path, ResultFile> files_;
  std::vector<StagedFile> staged_;
  // The one that is outside the folder, if any.
  ResultFile* outside_ = nullptr;
};

}  // namespace pdesmas::detail
