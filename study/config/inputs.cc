#include "study/config/inputs.h"

#include <spdlog/fmt/fmt.h>
#include <sys/stat.h>

#include "core/input/checksum.h"

namespace pdesmas::detail {
namespace {

// No program can set the time of a file's last change of status, so an edit always shows.
std::string StampOf(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return "";
  return fmt::format("{} {} {}.{}", status.st_ino, status.st_size, status.st_ctim.tv_sec,
                     status.st_ctim.tv_nsec);
}

}  // namespace

bool Inputs::Add(std::span<const std::string> paths) {
  const std::size_t known = checksums_.size();
  for (const std::string& path : paths) {
    if (checksums_.contains(path)) continue;
    stamps_[path] = StampOf(path);
    if (const std::optional<std::string> checksum = ChecksumOfFile(path))
      checksums_[path] = *checksum;
  }
  return checksums_.size() > known;
}

std::optional<std::string> Inputs::FindChanged(std::span<const std::string> paths) {
  for (const std::string& path : paths) {
    const auto known = checksums_.find(path);
    const std::string stamp = StampOf(path);
    if (known == checksums_.end() || stamp == stamps_[path]) continue;
    if (ChecksumOfFile(path).value_or(known->second) != known->second) return path;
    stamps_[path] = stamp;
  }
  return std::nullopt;
}

std::vector<std::string> Inputs::paths() const {
  std::vector<std::string> paths;
  paths.reserve(checksums_.size());
  for (const auto& [path, checksum] : checksums_) paths.push_back(path);
  return paths;
}

std::string RecordedPath(const std::filesystem::path& folder) {
  return std::filesystem::absolute(folder / ".").lexically_normal().parent_path();
}

std::string MovedAlong(const std::string& path, const std::string& from, const std::string& to) {
  if (from == to) return path;
  return (to / std::filesystem::path(path).lexically_normal().lexically_relative(from))
      .lexically_normal();
}

std::string FormatInputs(const Checksums& checksums, const std::string& out) {
  std::string files;
  for (const auto& [path, checksum] : checksums) {
    // Any other path is written in the model, and no config can change it.
    if (path.starts_with('/'))
      files += "  { path = " + FormatToml(PathAsUtf8(path)) +
               ", checksum = " + FormatToml(checksum) + " },\n";
  }
  if (files.empty()) return "";
  return "\n# This lets the input files be found if they move along with this "
         "file.\n[inputs]\nwritten_in = " +
         FormatToml(PathAsUtf8(RecordedPath(out))) + "\nfiles = [\n" + files + "]\n";
}

// If the results have moved alone, an unrelated file may lie where the input would. So the old
// path stands while it has a file, unless the other has the right contents. A source is different:
// a project is copied in order to edit it, and the copy must not run the original.
std::map<std::string, std::string> FindMovedInputs(const TomlNode& table, const std::string& folder,
                                                   const std::string& source) {
  table.RefuseKeysBut({"written_in", "files"});
  const std::string from = AbsolutePath(table.Require("written_in").AsValue());
  std::map<std::string, std::string> moved;
  for (const TomlNode& file : table.Require("files").AsList()) {
    file.RefuseKeysBut({"path", "checksum"});
    const std::string old_path = AbsolutePath(file.Require("path").AsValue());
    const std::string new_path = MovedAlong(old_path, from, RecordedPath(folder));
    const std::string& checksum = file.Require("checksum").AsValue().text;
    const std::optional<std::string> found =
        new_path != old_path ? ChecksumOfFile(new_path) : std::nullopt;
    if (std::error_code ignored; found && (found == checksum || old_path == source ||
                                           !std::filesystem::exists(old_path, ignored)))
      moved[old_path] = new_path;
  }
  return moved;
}

}  // namespace pdesmas::detail
