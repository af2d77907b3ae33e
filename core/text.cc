#include "core/text.h"

#include <cxxabi.h>
#include <unicode/ustring.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <memory>
#include <numeric>

namespace pdesmas::detail {
namespace {

constexpr double kLargestExactWhole = 0x1p53;
constexpr std::string_view kHex = "0123456789abcdef";

template <class Number>
std::optional<Number> ParseAll(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replace, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string FormatNumber(double number) {
  std::array<char, 32> text{};
  const bool whole = std::abs(number) < kLargestExactWhole && number == std::trunc(number);
  const auto result =
      whole ? std::to_chars(text.begin(), text.end(), number, std::chars_format::fixed)
            : std::to_chars(text.begin(), text.end(), number);
  return std::isnan(number) ? "nan" : std::string(text.data(), result.ptr);
}

std::string Hexadecimal(std::uint64_t number) {
  std::string text;
  for (int shift = 60; shift >= 0; shift -= 4) text += kHex[number >> shift & 15];
  return text;
}

std::optional<double> ParseFinite(std::string_view text) {
  const auto number = ParseAll<double>(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

std::optional<std::int64_t> ParseWhole(std::string_view text) {
  if (const auto whole = ParseAll<std::int64_t>(text)) return whole;
  const auto number = ParseFinite(text);
  if (!number || *number != std::trunc(*number) || std::abs(*number) >= kLargestExactWhole) {
    return std::nullopt;
  }
  return static_cast<std::int64_t>(*number);
}

bool IsUtf8(std::string_view text) {
  UErrorCode error = U_ZERO_ERROR;
  u_strFromUTF8(nullptr, 0, nullptr, text.data(), static_cast<std::int32_t>(text.size()), &error);
  return error != U_INVALID_CHAR_FOUND;
}

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

std::string Lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::vector<std::string_view> Split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    parts.push_back(text.substr(0, end));
  }
  return parts;
}

std::string Join(std::span<const std::string> parts, std::string_view separator) {
  std::string joined;
  for (const std::string& part : parts) {
    if (&part != parts.data()) joined += separator;
    joined += part;
  }
  return joined;
}

std::string Aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += row[i];
      if (i + 1 < row.size()) text.append(widths[i] + 2 - row[i].size(), ' ');
    }
    text += '\n';
  }
  return text;
}

std::string Quoted(std::string_view text) {
  constexpr std::size_t kLongest = 200;
  std::string quoted = "'";
  for (const char c : text.substr(0, kLongest)) {
    const auto code = static_cast<unsigned char>(c);
    if (code < ' ' || code == 0x7f) {
      quoted += {'\\', 'x', kHex[code / 16], kHex[code % 16]};
    } else {
      quoted += c;
    }
  }
  return quoted + (text.size() > kLongest ? "...'" : "'");
}

// JSON has the others escaped already, so its text stays valid.
std::string Printable(std::string_view text) {
  std::string shown;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    const std::string digits = {kHex[code / 16], kHex[code % 16]};
    if (code < ' ' && c != '\n' && c != '\t') {
      shown.append("\\x").append(digits);
    } else if (code >= 0x80 && code < 0xa0 && shown.ends_with('\xc2')) {
      shown.replace(shown.size() - 1, 1, "\\u00").append(digits);
    } else {
      shown += c;
    }
  }
  return shown;
}

std::string Demangled(const char* name) {
  const std::unique_ptr<char, decltype(&std::free)> plain(
      abi::__cxa_demangle(name, nullptr, nullptr, nullptr), &std::free);
  return plain ? plain.get() : name;
}

std::string Counted(std::uint64_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string UnknownName(std::string_view what, std::string_view name,
                        std::span<const std::string> known) {
  const std::string start = "unknown " + std::string(what) + " " + Quoted(name);
  if (known.empty()) return start + "; there are none";
  const auto distance = [lower = Lowercase(name)](const std::string& candidate) {
    return EditDistance(lower, Lowercase(candidate));
  };
  const std::string& closest = *std::ranges::min_element(known, {}, distance);
  if (distance(closest) <= 1 + closest.size() / 3) {
    return start + "; did you mean " + Quoted(closest) + "?";
  }
  return start + "; choose from " + Join(known, ", ");
}

}  // namespace pdesmas::detail
