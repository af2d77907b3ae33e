#include "study/files/result_files.h"

#include <unistd.h>

#include <algorithm>

#include "core/errors.h"
#include "core/os/folder_lock.h"
#include "core/text.h"
#include "study/files/earlier_results.h"

namespace pdesmas::detail {

namespace fs = std::filesystem;

namespace {

constexpr std::size_t kWriteBuffer = std::size_t{1} << 16;
constexpr const char* kAside = "failed";

std::string HiddenPrefix(const fs::path& path) { return "." + path.filename().string() + "."; }

// Deletes the unfinished files that killed processes have left. A live process holds a lock on its
// own, so a file stays unless its lock can be taken.
void RemoveAbandonedIn(const fs::path& folder, const std::string& prefix) {
  std::error_code ignored;
  for (const fs::path& other : fs::directory_iterator(folder, ignored)) {
    const std::string name = other.filename();
    if (!name.starts_with(prefix) || !name.ends_with(".unfinished")) continue;
    try {
      if (File(other, File::Mode::kUpdateIfThere).TryLock() == File::Lock::kTaken)
        fs::remove(other, ignored);
    } catch (const std::runtime_error&) {
      continue;  // it is someone else's, or has just been finished
    }
  }
}

bool IsAmong(const std::vector<std::string>& paths, const fs::path& path) {
  return std::ranges::any_of(paths, [&](const std::string& other) {
    std::error_code ignored;
    return fs::equivalent(other, path, ignored);
  });
}

fs::path HiddenPathFor(const fs::path& path) {
  RemoveAbandonedIn(fs::absolute(path).parent_path(), HiddenPrefix(path));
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

ResultFiles::ResultFiles(const std::optional<std::string>& out,
                         const std::vector<std::string>& names, bool force,
                         const std::optional<std::string>& other)
    : out_(out), force_(force) {
  if (out_) {
    FinishPublication(*out_);
    RemoveAbandonedIn(*out_, ".");
    for (const std::string& name : names) Open(*out_ / name);
  }
  if (other) Open(*other);
}

void ResultFiles::Open(const fs::path& file) {
  if (file.has_parent_path()) MakeFolder(file.parent_path());
  std::error_code error;
  const std::string name = Quoted(file.string());
  if (!file.has_filename() || (fs::exists(file, error) && !fs::is_regular_file(file, error)))
    throw InputError(name + " is a folder or a device; choose another place");
  if (fs::exists(file, error) && !force_)
    throw InputError(name + " exists; add --force to overwrite it, or choose another place");
  if (files_.contains(Normal(file))) throw InputError(name + " is asked to hold two results");
  try {
    ResultFile& opened = files_.try_emplace(Normal(file), file).first->second;
    if (out_ && Normal(*out_ / file.filename()) == Normal(file)) {
      staged_.push_back({file.filename(), opened.hidden_path()});
    } else {
      outside_ = &opened;
    }
  } catch (const std::runtime_error& failure) {
    throw InputError(failure.what());
  }
}

void ResultFiles::Include(std::vector<StagedFile> files) {
  std::ranges::move(files, std::back_inserter(staged_));
}

void ResultFiles::Drop(const char* name) {
  std::erase_if(staged_, [&](const StagedFile& file) { return file.name == name; });
  files_.erase(Normal(*out_ / name));
}

std::vector<std::string> ResultFiles::Names() const {
  std::vector<std::string> names(staged_.size());
  std::ranges::transform(staged_, names.begin(), &StagedFile::name);
  std::ranges::sort(names);
  return names;
}

void ResultFiles::Publish(const std::vector<std::string>& inputs) {
  for (auto& [name, file] : files_) file.Flushed().Sync();
  if (out_) {
    std::vector<fs::path> obsolete = force_ ? EarlierResultsIn(*out_) : std::vector<fs::path>();
    std::erase_if(obsolete, [&](const fs::path& name) { return IsAmong(inputs, *out_ / name); });
    for (const fs::path& name : force_ ? EarlierResultsIn(*out_ / kAside) : std::vector<fs::path>())
      obsolete.push_back(kAside / name);
    PublishTogether(*out_, staged_, obsolete);
  }
  if (outside_ != nullptr) outside_->Reveal();
}

fs::path ResultFiles::PublishAside() {
  for (auto& [name, file] : files_) file.Flushed().Sync();
  fs::path folder = *out_ / kAside;
  MakeFolder(folder);
  FinishPublication(folder);
  PublishTogether(folder, staged_, EarlierResultsIn(folder));
  return folder;
}

}  // namespace pdesmas::detail
