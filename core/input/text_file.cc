#include "core/input/text_file.h"

#include <iconv.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "core/errors.h"
#include "core/os/memory_watch.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kRawChunk = std::size_t{1} << 16;
constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

// Detects UTF-16 or UTF-32 by the byte-order mark, or UTF-16 by the zero byte of an ASCII first
// character. Null for any other encoding.
const char* WideEncodingOf(std::string_view start) {
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe") || (start.size() > 1 && start[1] == 0)) return "UTF-16LE";
  if (start.starts_with("\xfe\xff") || (start.size() > 1 && start[0] == 0)) return "UTF-16BE";
  return nullptr;
}

// Converts as much as it can, and leaves the rest in `from`.
void Convert(void* converter, std::string& from, std::string& to) {
  std::size_t from_left = from.size();
  std::size_t to_left = 3 * from.size();
  to.resize(to.size() + to_left);
  char* source = from.data();
  char* target = to.data() + to.size() - to_left;
  iconv(converter, &source, &from_left, &target, &to_left);
  from.erase(0, from.size() - from_left);
  to.resize(to.size() - to_left);
}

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

TextLines::Converter TextLines::ConverterFrom(const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InputError(std::string("this system cannot read ") + encoding +
                     "; save the file as UTF-8");
  return {converter, iconv_close};
}

void TextLines::ReadRaw() {
  const std::size_t kept = raw_.size();
  raw_.resize(kept + kRawChunk);
  in_.read(raw_.data() + kept, kRawChunk);
  raw_.resize(kept + static_cast<std::size_t>(in_.gcount()));
  if (in_.bad()) throw InputError("the file cannot be read any further");
}

bool TextLines::Refill() {
  if (raw_.size() < kRawChunk) ReadRaw();
  if (!std::exchange(started_, true)) {
    if (const char* encoding = WideEncodingOf(raw_)) wide_ = ConverterFrom(encoding);
  }
  text_.clear();
  at_ = 0;
  if (!wide_) {
    text_.swap(raw_);
    return !text_.empty();
  }
  Convert(wide_.get(), raw_, text_);
  if (text_.empty() && !raw_.empty())
    throw InputError("the file is damaged here, or is not text; save it as UTF-8");
  return !text_.empty();
}

void TextLines::ConvertLegacy(std::string& line) {
  if (!legacy_) legacy_ = ConverterFrom("WINDOWS-1252");
  const std::string bytes = std::exchange(line, {});
  for (const char byte : bytes) {
    std::string left(1, byte);
    Convert(legacy_.get(), left, line);
    if (!left.empty())
      line += {'\xc2', byte};  // the five undefined bytes become control characters
  }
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
  if (!IsUtf8(line)) ConvertLegacy(line);
  if (!cut_off_ || !line.empty()) return true;
  number_ = std::max<std::size_t>(number_ - 1, 1);
  return false;
}

}  // namespace pdesmas::detail
