#include "core/edge_lists/doubtful_names.h"

#include <algorithm>
#include <bit>

namespace pdesmas::detail {
namespace {

// Removes the first character of UTF-8 text, and returns its code point.
char32_t TakeCodePoint(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto size = std::clamp<std::size_t>(std::countl_one(lead), 1, text.size());
  char32_t code = lead & 0xffU >> size;
  for (const char next : text.substr(1, size - 1)) code = code << 6U | (next & 0x3fU);
  text.remove_prefix(size);
  return code;
}

// The name without what is easy to overlook: case, full width, a last full stop, and which accented
// Latin letter it has. Such a letter may be one code point, or a plain letter and its accents.
std::u32string FoldedName(std::string_view name) {
  constexpr char32_t kAccented = 0xc0;
  if (name.ends_with('.')) name.remove_suffix(1);
  std::u32string folded;
  while (!name.empty()) {
    char32_t code = TakeCodePoint(name);
    const auto within = [&](char32_t first, char32_t last) {
      return code >= first && code <= last;
    };
    if (within(0xff01, 0xff5e)) code -= 0xff01 - '!';
    if (within('A', 'Z')) code += 'a' - 'A';
    if (within(0x300, 0x36f) && !folded.empty()) {
      folded.back() = kAccented;
    } else {
      folded += within(kAccented, 0x24f) || within(0x1e00, 0x1eff) ? kAccented : code;
    }
  }
  return folded;
}

}  // namespace

void DoubtfulNames::Add(std::string_view name, bool is_number, bool has_quotes, std::size_t line) {
  if (is_number) {
    ++numbers_;
    return;
  }
  if (words_.count == 0) first_word_ = name;
  words_.Add(line);
  words_have_quotes_ |= has_quotes;
  const auto [earlier, is_new] =
      spellings_.try_emplace(std::hash<std::u32string>()(FoldedName(name)), name);
  if (is_new) return;
  if (alike_.count == 0) first_alike_ = Quoted(name) + " and " + Quoted(earlier->second);
  alike_.Add(line);
}

void DoubtfulNames::Raise(const std::string& path, DataLines& lines) const {
  constexpr std::size_t kMostSlips = 3;
  alike_.Warn(path, first_alike_ + " look alike, but are read as two nodes");
  if (words_.count == 0 || words_.count >= numbers_) return;
  const std::string doubt =
      "the node " + Quoted(first_word_) + " is not a whole number from 0 up as most are";
  if (words_.count <= kMostSlips && !words_have_quotes_)
    lines.Refuse(words_.first,
                 doubt + "; mend it, or put quotes around it to have all read as names");
  words_.Warn(path, doubt + ", so all are read as names");
}

}  // namespace pdesmas::detail
