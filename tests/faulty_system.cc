// For LD_PRELOAD: makes some system calls behave as they do on a network file system, or in a
// crash.
//
//   FAULTY_LOCKS=nfs     only a lock on a regular file that is open for writing is seen by others
//   FAULTY_LOCKS=none    every lock fails
//   FAULTY_LINKS=none    the file system has no symbolic links
//   FAULTY_READ=NAME     a read beyond the first 100 bytes of a file whose path ends so fails
//   FAULTY_RENAME=N      the process dies at its Nth rename outside the checkpoints
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>

namespace {

std::string Setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

int FailWith(int error) {
  errno = error;
  return -1;
}

bool PathEndsWith(int descriptor, std::string_view ending) {
  std::array<char, 32> link{};
  std::array<char, 4096> path{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  return readlink(link.data(), path.data(), path.size() - 1) > 0 &&
         std::string_view(path.data()).ends_with(ending);
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" {

int LockFile(int descriptor, int operation) __asm__("flock");
int LockFile(int descriptor, int operation) {
  if (Setting("FAULTY_LOCKS") == "none") return FailWith(ENOLCK);
  if (Setting("FAULTY_LOCKS") == "nfs") {
    struct stat status{};
    if (fstat(descriptor, &status) == 0 && S_ISDIR(status.st_mode)) return 0;
    if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY) return FailWith(EBADF);
  }
  return static_cast<int>(syscall(SYS_flock, descriptor, operation));
}

int symlink(const char* target, const char* link) noexcept {
  return Setting("FAULTY_LINKS") == "none" ? FailWith(EPERM) : symlinkat(target, AT_FDCWD, link);
}

ssize_t pread(int descriptor, void* to, size_t size, off_t offset) {
  const std::string name = Setting("FAULTY_READ");
  if (!name.empty() && offset + size > 100 && PathEndsWith(descriptor, name)) return FailWith(EIO);
  return syscall(SYS_pread64, descriptor, to, size, offset);
}

int rename(const char* from, const char* to) noexcept {
  static int renames = 0;
  if (std::string_view(to).find("checkpoints/") == std::string_view::npos &&
      ++renames == std::strtol(Setting("FAULTY_RENAME").c_str(), nullptr, 10))
    std::_Exit(137);
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
