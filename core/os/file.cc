#include "core/os/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <fstream>
#include <sstream>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

void ThrowUnlessMissing(const std::filesystem::path& path, const std::error_code& error) {
  if (error && error != std::errc::no_such_file_or_directory && error != std::errc::not_a_directory)
    throw IoError("cannot read " + Quoted(path.string()) + ": " + error.message());
}

}  // namespace

bool PathExists(const std::filesystem::path& path) {
  std::error_code error;
  const bool exists = std::filesystem::exists(path, error);
  ThrowUnlessMissing(path, error);
  return exists;
}

std::vector<std::filesystem::path> EntriesOf(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> entries;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error))
    entries.push_back(entry->path());
  ThrowUnlessMissing(folder, error);
  return entries;
}

std::string TextOfFile(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

File::File(const std::filesystem::path& path, Mode mode, const std::filesystem::path& shown)
    : path_(path), name_(Quoted((shown.empty() ? path : shown).string())) {
  const int flags = mode == Mode::kRead ? O_RDONLY
                    : mode == Mode::kUpdateIfThere
                        ? O_RDWR
                        : O_RDWR | O_CREAT | (mode == Mode::kCreate ? O_TRUNC : 0);
  descriptor_ = Descriptor(open(path.c_str(), flags | O_CLOEXEC, 0666));
  if (!descriptor_) Fail(mode == Mode::kRead ? "read" : "write");
}

void File::Fail(const char* verb) const {
  const int error = errno;
  const std::string text =
      std::string("cannot ") + verb + " " + name_ + ": " + std::generic_category().message(error);
  if (error == ENOENT) throw std::runtime_error(text);
  throw IoError(text);
}

std::uint64_t File::size() const {
  struct stat status{};
  if (fstat(descriptor_.get(), &status) != 0) Fail("read");
  return static_cast<std::uint64_t>(status.st_size);
}

void File::Read(std::uint64_t offset, std::span<std::byte> into) const {
  for (std::size_t done = 0; done < into.size();) {
    const ssize_t count = pread(descriptor_.get(), into.data() + done, into.size() - done,
                                static_cast<off_t>(offset + done));
    if (count == 0) throw std::runtime_error(name_ + " is cut off");
    if (count < 0 && errno != EINTR) Fail("read");
    done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  }
}

void File::Write(std::uint64_t offset, Bytes bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = pwrite(descriptor_.get(), bytes.data() + done, bytes.size() - done,
                                 static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) Fail("write");
    done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  }
}

void File::Truncate(std::uint64_t size) const {
  if (ftruncate(descriptor_.get(), static_cast<off_t>(size)) != 0) Fail("write");
}

// EINVAL means that the file system does not support fsync.
void File::Sync() const {
  if (fsync(descriptor_.get()) != 0 && errno != EINVAL) Fail("write");
}

File::Lock File::TryLock() const {
  if (flock(descriptor_.get(), LOCK_EX | LOCK_NB) == 0) return Lock::kTaken;
  return errno == EWOULDBLOCK ? Lock::kHeldByAnother : Lock::kUnavailable;
}

bool File::IsStillThere() const {
  struct stat opened{};
  struct stat named{};
  return fstat(descriptor_.get(), &opened) == 0 && stat(path_.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

void File::MoveTo(const std::filesystem::path& path) {
  if (std::rename(path_.c_str(), path.c_str()) != 0) Fail("write");
  path_ = path;
}

}  // namespace pdesmas::detail
