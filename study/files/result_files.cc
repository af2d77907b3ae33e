#include "study/files/result_files.h"

#include <unistd.h>

#include <cerrno>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

namespace fs = std::filesystem;

namespace {

constexpr std::size_t kWriteBuffer = std::size_t{1} << 16;

std::string HiddenPrefix(const fs::path& path) { return "." + path.filename().string() + "."; }

// Deletes unfinished versions of `path` left by killed processes. A live process holds a lock on
// its own.
void RemoveAbandoned(const fs::path& path) {
  const std::string prefix = HiddenPrefix(path);
  std::error_code ignored;
  for (const fs::path& other : fs::directory_iterator(fs::absolute(path).parent_path(), ignored)) {
    const std::string name = other.filename();
    if (!name.starts_with(prefix) || !name.ends_with(".unfinished") ||
        access(other.c_str(), R_OK) != 0)
      continue;
    if (File(other, File::Mode::kRead).TryLock()) fs::remove(other, ignored);
  }
}

fs::path HiddenPathFor(const fs::path& path) {
  RemoveAbandoned(path);
  return path.parent_path() / (HiddenPrefix(path) + std::to_string(getpid()) + ".unfinished");
}

}  // namespace

ResultFile::ResultFile(fs::path path)
    : path_(std::move(path)),
      hidden_(HiddenPathFor(path_)),
      file_(hidden_, File::Mode::kCreate, path_) {
  file_.TryLock();
}

ResultFile::~ResultFile() {
  std::error_code ignored;
  fs::remove(hidden_, ignored);
}

void ResultFile::Write(std::string_view text) {
  buffer_ += text;
  if (buffer_.size() >= kWriteBuffer) Flushed();
}

const File& ResultFile::Flushed() {
  file_.Write(size_, std::as_bytes(std::span(buffer_)));
  size_ += buffer_.size();
  buffer_.clear();
  return file_;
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
  for (auto& [name, file] : files_) file.Flushed().Sync();
  for (auto& [name, file] : files_) file.Reveal();
}

}  // namespace pdesmas::detail
