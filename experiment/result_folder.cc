#include "experiment/result_folder.h"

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

ResultFolder::ResultFolder(const std::string& path, const std::vector<std::string>& names,
                           bool force) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw InputError("cannot make the folder " + Quoted(path) + ": " + error.message());
  for (const std::string& name : names) {
    const fs::path file = fs::path(path) / name;
    if (fs::is_directory(file, error))
      throw InputError(Quoted(file.string()) + " is a folder; choose another --out");
    if (fs::exists(file, error) && !force) {
      throw InputError(Quoted(file.string()) +
                       " exists; add --force to overwrite it, or choose another --out");
    }
    try {
      files_.emplace_back(std::piecewise_construct, std::tuple(name), std::tuple(file));
    } catch (const std::runtime_error& failure) {
      throw InputError(failure.what());
    }
  }
}

ResultFile& ResultFolder::operator[](std::string_view name) {
  for (auto& [known, file] : files_) {
    if (known == name) return file;
  }
  throw std::logic_error("no result file is called " + std::string(name));
}

void ResultFolder::Publish() {
  for (auto& [name, file] : files_) file.Close();
  for (auto& [name, file] : files_) file.Reveal();
}

}  // namespace pdesmas::detail
