#include "engine/checkpoint/run_folder.h"

#include <charconv>
#include <ranges>

#include "core/errors.h"
#include "core/text.h"
#include "engine/checkpoint/document.h"

namespace pdesmas::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* kCheckpoints = "checkpoints";
constexpr const char* kJobFile = "job";

std::optional<fs::path> LatestRunIn(const fs::path& out) {
  const auto runs = NumberedIn(out / kCheckpoints);
  for (const auto& [number, path] : runs | std::views::reverse) {
    if (PathExists(path / kJobFile)) return path;
  }
  return std::nullopt;
}

fs::path RequireRunIn(const fs::path& out) {
  if (const std::optional<fs::path> run = LatestRunIn(out)) return *run;
  throw InputError(Quoted(out.string()) +
                   " holds nothing to resume; name the folder that a run or sweep had as --out");
}

bool IsSavedWork(const fs::path& path) {
  return path.extension() == ".manifest" || path.filename() == "runs";
}

// There is only one job file, so a damaged header must not condemn it. It is taken if its checksum
// holds, and a file beside it shows a format that this program knows.
Document LoadJob(const fs::path& run) {
  for (const fs::path& path : EntriesOf(run)) {
    if (!IsSavedWork(path)) continue;
    try {
      const BlockReader witness(path);
      return LoadDocument(run / kJobFile, BlockReader::Header::kSkipped);
    } catch (const std::runtime_error&) {
      continue;  // the last try names the cause
    }
  }
  return LoadDocument(run / kJobFile);
}

}  // namespace

std::multimap<std::uint64_t, fs::path> NumberedIn(const fs::path& folder) {
  std::multimap<std::uint64_t, fs::path> found;
  for (const fs::path& path : EntriesOf(folder)) {
    const std::string name = path.filename();
    const std::string_view digits = Split(name, '.')[0];
    std::uint64_t number = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
    if (error == std::errc() && end == digits.end()) found.emplace(number, path);
  }
  return found;
}

SavedJob RunFolder::LatestJob(const fs::path& out) {
  try {
    return FromDocument<SavedJob>(LoadJob(RequireRunIn(out)));
  } catch (const UnknownVersion& error) {
    throw InputError(error.what() + std::string("; use a newer pdesmas"));
  } catch (const std::exception& error) {
    throw InputError(error.what());
  }
}

fs::file_time_type RunFolder::TimeOfLatestJob(const fs::path& out) {
  return fs::last_write_time(RequireRunIn(out) / kJobFile);
}

RunFolder::RunFolder(const fs::path& out, Mode mode) : lock_(out), kept_(mode == Mode::kResume) {
  if (mode == Mode::kResume) {
    path_ = RequireRunIn(out);
    return;
  }
  if (mode == Mode::kNew && LatestRunIn(out)) {
    throw InputError(Quoted(out.string()) +
                     " holds an earlier run; go on with it by `resume`, add --force to overwrite "
                     "it, or choose another place");
  }
  const auto earlier = NumberedIn(out / kCheckpoints);
  path_ = out / kCheckpoints / std::to_string(earlier.empty() ? 1 : earlier.rbegin()->first + 1);
  MakeFolder(path_);
}

RunFolder::~RunFolder() {
  if (kept_) return;
  std::error_code ignored;
  fs::remove_all(path_, ignored);
  fs::remove(path_.parent_path(), ignored);  // only if it is empty
}

void RunFolder::SaveJob(const SavedJob& job) const {
  try {
    SaveDocument(path_ / kJobFile, ToDocument(job));
    File(path_.parent_path(), File::Mode::kRead).Sync();
    File(path_.parent_path().parent_path(), File::Mode::kRead).Sync();
  } catch (const std::runtime_error& error) {
    throw InputError(error.what());
  }
}

bool RunFolder::HasEarlierWork() const {
  return std::ranges::any_of(NumberedIn(path_.parent_path()), [&](const auto& run) {
    const fs::path& path = run.second;
    return path != path_ && fs::is_directory(path) &&
           std::ranges::any_of(EntriesOf(path), IsSavedWork);
  });
}

// A folder with no job file is left alone, since another program may also use the name
// "checkpoints".
void RunFolder::Keep() {
  kept_ = true;
  for (const auto& [number, path] : NumberedIn(path_.parent_path())) {
    if (std::error_code ignored; path != path_ && fs::exists(path / kJobFile, ignored))
      fs::remove_all(path, ignored);
  }
}

}  // namespace pdesmas::detail
