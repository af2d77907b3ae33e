#include "cli/compiler/cache_folder.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <map>

#include "core/errors.h"
#include "core/os/file.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kProgramsKept = 4;
constexpr std::chrono::days kLongUnused{30};
// Ranks may yet be started from a program that was used this recently.
constexpr std::chrono::minutes kJustUsed{10};

[[noreturn]] void RefuseCache(const std::filesystem::path& folder, const std::error_code& error) {
  throw InputError("cannot keep compiled models in " + folder.string() + ": " + error.message() +
                   "; name another folder in PDESMAS_CACHE");
}

using Age = std::filesystem::file_time_type::duration;

// By the time since their last use. They are those that we named, by a hash, so that nothing of the
// user's is ever removed.
std::multimap<Age, std::filesystem::path> CachedIn(const std::filesystem::path& folder) {
  std::multimap<Age, std::filesystem::path> cached;
  for (const std::filesystem::path& entry : EntriesOf(folder)) {
    const std::string name = entry.filename();
    std::error_code error;
    const Age age = std::filesystem::file_time_type::clock::now() - last_write_time(entry, error);
    if (!error && name.size() == 32 &&
        name.find_first_not_of("0123456789abcdef") == std::string::npos)
      cached.emplace(age, entry);
  }
  return cached;
}

}  // namespace

std::filesystem::path CacheRoot() {
  for (const auto& [variable, below] : {std::pair{"PDESMAS_CACHE", "pdesmas-models"},
                                        {"XDG_CACHE_HOME", "pdesmas-models"},
                                        {"HOME", ".cache/pdesmas-models"}}) {
    const char* folder = std::getenv(variable);
    if (folder == nullptr || *folder == 0) continue;
    // The XDG specification has a relative path ignored.
    if (*folder == '/' || !std::string_view(variable).starts_with("XDG"))
      return std::filesystem::absolute(folder) / below;
  }
  throw InputError("HOME is not set; name a folder for compiled models in PDESMAS_CACHE");
}

void MakeCacheFolder(const std::filesystem::path& folder) {
  std::error_code error;
  create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error) RefuseCache(folder, error);
}

void MarkAsUsed(const std::filesystem::path& folder) {
  utimensat(AT_FDCWD, folder.c_str(), nullptr, 0);
}

void RemoveOldPrograms(const std::filesystem::path& source_folder) {
  std::error_code ignored;
  std::size_t newer = 0;
  for (const auto& [age, program] : CachedIn(source_folder)) {
    if (newer++ >= kProgramsKept && age > kJustUsed) remove_all(program, ignored);
  }
  for (const auto& [age, source] : CachedIn(source_folder.parent_path())) {
    if (age > kLongUnused) remove_all(source, ignored);
  }
}

ScratchFolder::ScratchFolder(const std::filesystem::path& parent) {
  std::string name = parent / "scratch-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) RefuseCache(parent, {errno, std::generic_category()});
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  remove_all(path_, ignored);
}

}  // namespace pdesmas::detail
