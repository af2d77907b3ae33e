#include "cli/compiler/outside_files.h"

#include <sys/stat.h>

#include <algorithm>

#include "core/input/checksum.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// The other sort of mark has a space.
bool IsChecksum(const std::string& mark) { return mark.find(' ') == std::string::npos; }

}  // namespace

OutsideFiles::OutsideFiles(const std::string& text) {
  for (const std::string_view line : Split(text, '\n')) {
    if (const std::size_t tab = line.find('\t'); tab != std::string_view::npos)
      marks_.emplace(line.substr(tab + 1), line.substr(0, tab));
  }
}

std::string OutsideFiles::Text() const {
  std::string text;
  for (const auto& [path, mark] : marks_) text.append(mark).append("\t").append(path).append("\n");
  return text;
}

void OutsideFiles::Add(const std::string& path, const Toolchain& toolchain) {
  const std::string mark =
      toolchain.IsUsers(path) ? ChecksumOfFile(path).value_or("") : SizeAndTimeOf(path);
  if (!mark.empty()) marks_[path] = mark;
}

bool OutsideFiles::AnyChanged() const {
  return std::ranges::any_of(marks_, [](const auto& file) {
    const auto& [path, mark] = file;
    if (IsChecksum(mark)) return ChecksumOfFile(path) != mark;
    const std::string now = SizeAndTimeOf(path);
    return !now.empty() && now != mark;
  });
}

std::vector<std::string> OutsideFiles::UsersChecksums() const {
  std::vector<std::string> checksums;
  for (const auto& [path, mark] : marks_) {
    if (IsChecksum(mark)) checksums.push_back(mark);
  }
  return checksums;
}

std::string SizeAndTimeOf(const std::filesystem::path& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return "";
  return std::to_string(status.st_size) + " " + std::to_string(status.st_mtim.tv_sec) + "." +
         std::to_string(status.st_mtim.tv_nsec);
}

}  // namespace pdesmas::detail
