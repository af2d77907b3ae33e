#include "core/os/folder_lock.h"

#include <array>
#include <csignal>
#include <thread>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// The lines of a lock file.
struct LockOwner {
  std::string process;
  std::string host;
  // Containers on one host may number their processes apart.
  std::string process_namespace;
  bool has_lock = false;

  static LockOwner ThisProcess(bool has_lock) {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    std::error_code ignored;
    return {std::to_string(getpid()), host.data(),
            std::filesystem::read_symlink("/proc/self/ns/pid", ignored), has_lock};
  }

  static std::optional<LockOwner> Of(const File& file) {
    std::string text(std::min<std::uint64_t>(file.size(), 1024), 0);
    file.Read(0, std::as_writable_bytes(std::span(text)));
    const std::vector<std::string_view> lines = Split(text, '\n');
    if (lines.size() < 4) return std::nullopt;
    return LockOwner{std::string(lines[0]), std::string(lines[1]), std::string(lines[2]),
                     lines[3] == "locked"};
  }

  void WriteTo(const File& file) const {
    const std::string text = process + "\n" + host + "\n" + process_namespace +
                             (has_lock ? "\nlocked\n" : "\nunlocked\n");
    file.Write(0, std::as_bytes(std::span(text)));
    file.Truncate(text.size());
    file.Sync();
  }

  // Taking the lock proves that only if the owner had it too.
  bool IsSurelyGone(const LockOwner& self) const {
    if (has_lock && self.has_lock) return true;
    const std::int64_t id = ParseWhole(process).value_or(0);
    return host == self.host && process_namespace == self.process_namespace && id > 0 &&
           kill(static_cast<pid_t>(id), 0) != 0 && errno == ESRCH;
  }
};

}  // namespace

void MakeFolder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error)
    throw InputError("cannot make the folder " + Quoted(path.string()) + ": " + error.message());
}

FolderLock::FolderLock(const std::filesystem::path& folder, Seconds patience) {
  MakeFolder(folder);
  try {
    for (const Stopwatch waited;; std::this_thread::sleep_for(Seconds(0.02))) {
      const std::string obstacle = TryToTake(folder);
      if (obstacle.empty()) return;
      if (waited.Elapsed() > patience) throw InputError(Quoted(folder.string()) + obstacle);
    }
  } catch (const std::runtime_error& error) {
    throw InputError(error.what());
  }
}

// The file is deleted while it is still locked, so a process that has it open sees that it is gone.
FolderLock::~FolderLock() {
  std::error_code ignored;
  std::filesystem::remove(file_->path(), ignored);
}

std::string FolderLock::TryToTake(const std::filesystem::path& folder) {
  constexpr const char* kInUse = " is in use by another run";
  file_.reset();
  if (folder_.emplace(folder, File::Mode::kRead).TryLock() == File::Lock::kHeldByAnother)
    return kInUse;
  const File::Lock lock = file_.emplace(folder / ".lock", File::Mode::kUpdate).TryLock();
  if (lock == File::Lock::kHeldByAnother || !file_->IsStillThere()) return kInUse;
  const LockOwner self = LockOwner::ThisProcess(lock == File::Lock::kTaken);
  if (const std::optional<LockOwner> owner = LockOwner::Of(*file_);
      owner && !owner->IsSurelyGone(self)) {
    return " may be in use by another run, process " + Quoted(owner->process) + " on " +
           Quoted(owner->host) +
           ", and its file system has no lock to tell; if that run has ended, delete " +
           file_->name();
  }
  self.WriteTo(*file_);
  return "";
}

}  // namespace pdesmas::detail
