#include "core/input/text_file.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "core/errors.h"
#include "core/os/memory_watch.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

[[noreturn]] void RefuseToRead(const std::string& path, const std::string& reason) {
  throw InputError("cannot read " + Quoted(path) + ": " + reason);
}

}  // namespace

void RequireRegularFile(const std::string& path) {
  if (std::error_code error; !std::filesystem::is_regular_file(path, error))
    RefuseToRead(path, error ? error.message() : "it is not a regular file");
}

std::ifstream OpenInput(const std::string& path, std::uint64_t most_bytes) {
  RequireRegularFile(path);
  std::ifstream file(path, std::ios::binary);
  if (!file) RefuseToRead(path, std::generic_category().message(errno));
  if (std::error_code error; std::filesystem::file_size(path, error) > most_bytes)
    RefuseToRead(path, "it is over the limit of " + FormatBytes(most_bytes));
  return file;
}

bool TextLines::Refill() {
  at_ = 0;
  return decoder_.Next(text_);
}

bool TextLines::Next(std::string& line) {
  line.clear();
  ++number_;
  for (cut_off_ = true; cut_off_ && (at_ < text_.size() || Refill());) {
    if (std::exchange(after_return_, false) && text_[at_] == '\n') ++at_;
    const auto first = text_.begin() + static_cast<std::ptrdiff_t>(at_);
    const auto end =
        std::find_if(first, text_.end(), [](char c) { return c == '\n' || c == '\r' || c == 0; });
    line.append(first, end);
    if (line.size() > kLongestLine)
      throw InputError("the line is over the limit of " + FormatBytes(kLongestLine));
    cut_off_ = end == text_.end();
    if (!cut_off_ && *end == 0)
      throw InputError("this is not a text file; from a spreadsheet, save it as CSV");
    after_return_ = !cut_off_ && *end == '\r';
    at_ += static_cast<std::size_t>(end - first) + (cut_off_ ? 0 : 1);
  }
  // Concatenated files have byte-order marks in the middle, and DOS ends a file with ^Z.
  if (line.starts_with(kByteOrderMark)) line.erase(0, kByteOrderMark.size());
  if (cut_off_ && line.ends_with('\x1a')) line.pop_back();
  if (!cut_off_ || !line.empty()) return true;
  number_ = std::max<std::size_t>(number_ - 1, 1);
  return false;
}

}  // namespace pdesmas::detail
