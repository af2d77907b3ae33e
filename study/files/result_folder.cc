#include "study/files/result_folder.h"

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kLongestPartOfAName = 80;

std::string SafeInAFileName(std::string name) {
  constexpr std::string_view kSafe =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  name.resize(std::clamp<std::size_t>(name.size(), 1, kLongestPartOfAName));
  std::ranges::replace_if(name, [&](char c) { return kSafe.find(c) == kSafe.npos; }, '_');
  if (name[0] == '-') name[0] = '_';
  return name;
}

}  // namespace

ResultFolder::ResultFolder(const std::filesystem::path& out, const std::string& name, bool force)
    : folder_(out / name), hidden_(out / ("." + name + ".unfinished")) {
  if (std::filesystem::exists(folder_)) {
    const std::string path = Quoted(folder_.string());
    if (!std::filesystem::is_directory(folder_))
      throw InputError(path + " is not a folder; choose another place");
    if (!force && !std::filesystem::is_empty(folder_))
      throw InputError(path + " has files; add --force to overwrite them, or choose another place");
  }
  std::filesystem::remove_all(hidden_);
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(hidden_, ignored);
}

// Some file systems ignore case, so names must differ in more than that.
std::string ResultFolder::UnusedName(const std::vector<std::string>& parts) {
  std::string stem;
  for (const std::string& part : parts) (stem += stem.empty() ? "" : ".") += SafeInAFileName(part);
  std::string name = stem;
  for (int number = 2; !taken_.insert(Lowercase(name)).second; ++number)
    name = stem + "_" + std::to_string(number);
  return name + ".csv";
}

std::filesystem::path ResultFolder::Add(const std::filesystem::path& name) {
  std::filesystem::create_directories((hidden_ / name).parent_path());
  return hidden_ / written_.emplace_back(name);
}

std::vector<StagedFile> ResultFolder::Staged() const {
  std::vector<StagedFile> files;
  files.reserve(written_.size());
  for (const std::filesystem::path& name : written_)
    files.push_back({folder_.filename() / name, hidden_ / name});
  return files;
}

}  // namespace pdesmas::detail
