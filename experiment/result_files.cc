#include "experiment/result_files.h"

#include <unistd.h>

#include <cerrno>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

namespace fs = std::filesystem;

ResultFile::ResultFile(fs::path path)
    : path_(std::move(path)),
      hidden_(path_.parent_path() /
              ("." + path_.filename().string() + "." + std::to_string(getpid()))),
      file_(std::fopen(hidden_.c_str(), "wbe"), std::fclose) {
  if (!file_) Fail();
}

ResultFile::~ResultFile() {
  std::error_code ignored;
  fs::remove(hidden_, ignored);
}

void ResultFile::Fail() const {
  throw std::runtime_error("cannot write " + Quoted(path_.string()) + ": " +
                           std::generic_category().message(errno));
}

void ResultFile::Write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size()) Fail();
}

void ResultFile::Close() {
  if (std::fclose(file_.release()) != 0) Fail();
}

void ResultFile::Reveal() {
  if (std::rename(hidden_.c_str(), path_.c_str()) != 0) Fail();
}

std::vector<fs::path> PathsIn(const std::string& folder, const std::vector<std::string>& names) {
  std::vector<fs::path> paths(names.size(), folder);
  for (std::size_t i = 0; i < names.size(); ++i) paths[i] /= names[i];
  return paths;
}

ResultFiles::ResultFiles(const std::vector<fs::path>& paths, bool force) {
  for (const fs::path& file : paths) {
    std::error_code error;
    if (file.has_parent_path()) fs::create_directories(file.parent_path(), error);
    if (error)
      throw InputError("cannot make the folder " + Quoted(file.parent_path().string()) + ": " +
                       error.message());
    const std::string name = Quoted(file.string());
    if (!file.has_filename() || (fs::exists(file, error) && !fs::is_regular_file(file, error)))
      throw InputError(name + " is a folder or a device; choose another place");
    if (fs::exists(file, error) && !force)
      throw InputError(name + " exists; add --force to overwrite it, or choose another place");
    if (files_.contains(Normal(file))) throw InputError(name + " is asked to hold two results");
    try {
      files_.try_emplace(Normal(file), file);
    } catch (const std::runtime_error& failure) {
      throw InputError(failure.what());
    }
  }
}

void ResultFiles::Publish() {
  for (auto& [name, file] : files_) file.Close();
  for (auto& [name, file] : files_) file.Reveal();
}

}  // namespace pdesmas::detail
