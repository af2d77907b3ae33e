#include "core/input/parameters.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas {
namespace detail {
namespace {

constexpr std::string_view kFileScheme = "file://";

std::string PathInUrl(std::string_view url) {
  std::string path;
  for (url.remove_prefix(kFileScheme.size()); !url.empty();) {
    unsigned char byte = 0;
    const bool escaped = url[0] == '%' && url.size() >= 3 &&
                         std::from_chars(&url[1], &url[1] + 2, byte, 16).ptr == &url[1] + 2;
    path += escaped ? static_cast<char>(byte) : url[0];
    url.remove_prefix(escaped ? 3 : 1);
  }
  return path;
}

bool Contains(Range range, double number) {
  return (range.above ? number > range.low : number >= range.low) && number <= range.high;
}

std::string Describe(const std::string& noun, Range range) {
  const std::string low = FormatNumber(range.low);
  const std::string high = FormatNumber(range.high);
  if (std::isinf(range.low)) return std::isinf(range.high) ? noun : noun + " up to " + high;
  if (std::isinf(range.high)) return noun + (range.above ? " above " : " of at least ") + low;
  return noun + (range.above ? " above " + low + " and up to " : " from " + low + " to ") + high;
}

[[noreturn]] void RefuseValue(const std::string& name, const Given& given,
                              const std::string& allowed) {
  Refuse(given, name + " must be " + allowed + ", not " + Quoted(given.text));
}

}  // namespace

void Refuse(const Given& given, const std::string& problem) {
  throw InputError(given.origin.empty() ? problem : given.origin + ": " + problem);
}

double CheckedReal(const std::string& name, const Given& given, Range range) {
  const auto number = ParseFinite(Trim(given.text));
  if (number && Contains(range, *number)) return *number + 0.0;  // no negative zero
  RefuseValue(name, given, Describe("a finite number", range));
}

std::int64_t CheckedWhole(const std::string& name, const Given& given, Range range) {
  const auto number = ParseWhole(Trim(given.text));
  if (number && Contains(range, static_cast<double>(*number))) return *number;
  RefuseValue(name, given, Describe("a whole number", range));
}

bool CheckedFlag(const std::string& name, const Given& given) {
  if (given.text != "true" && given.text != "false") RefuseValue(name, given, "true or false");
  return given.text == "true";
}

std::size_t CheckedChoice(const std::string& name, const Given& given,
                          const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, given.text);
  if (found == choices.end()) Refuse(given, UnknownName(name, given.text, choices));
  if (std::ranges::count(choices, given.text) > 1)
    Refuse(given, "this program has more than one " + name + " called " + Quoted(given.text));
  return static_cast<std::size_t>(found - choices.begin());
}

std::string AbsolutePath(const Given& given) {
  if (given.text.empty()) return "";
  if (!given.moved_to.empty()) return given.moved_to;
  if (given.text.starts_with("file:///")) return PathInUrl(given.text);
  return std::filesystem::absolute(std::filesystem::path(given.folder) / given.text);
}

std::string PathAsUtf8(const std::string& path) {
  if (!path.starts_with('/') || IsUtf8(path)) return path;
  constexpr std::string_view kHexDigits = "0123456789ABCDEF";
  std::string url(kFileScheme);
  for (const unsigned char byte : path) {
    if (byte < 0x80 && byte != '%') {
      url += static_cast<char>(byte);
    } else {
      url += {'%', kHexDigits[byte / 16], kHexDigits[byte % 16]};
    }
  }
  return url;
}

std::pair<Given, GivenValues> SplitChoice(const std::string& what, const Given& choice) {
  const std::size_t colon = choice.text.find(':');
  const Given name{choice.text.substr(0, colon), choice.origin};
  if (colon == std::string::npos) return {name, {}};
  GivenValues options;
  for (const std::string_view option :
       Split(std::string_view(choice.text).substr(colon + 1), ',')) {
    const std::size_t equals = option.find('=');
    if (equals == std::string_view::npos)
      Refuse(choice, "write the " + what + "'s option " + Quoted(option) + " as key=value");
    const std::string key(Trim(option.substr(0, equals)));
    const Given value{std::string(Trim(option.substr(equals + 1))), choice.origin};
    if (!options.emplace(key, value).second)
      Refuse(choice, "the " + what + "'s option " + Quoted(key) + " is given twice");
  }
  return {name, options};
}

std::string FormatValue(const Value& value) {
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return std::to_string(*whole);
  if (const auto* real = std::get_if<double>(&value)) return FormatNumber(*real);
  return std::get<std::string>(value);
}

}  // namespace detail

using detail::Given;

template <class T, class Check>
T Parameters::Declare(const std::string& name, const T& fallback, const std::string& allowed,
                      const std::string& help, Check check) {
  if (std::ranges::count(declared_, name, &detail::Declared::name) > 0) {
    throw ModelError("the parameter " + detail::Quoted(name) + " is declared twice");
  }
  const auto given = given_.find(name);
  T value = given == given_.end() ? fallback : check(given->second);
  declared_.push_back({name, value, fallback, allowed, help});
  return value;
}

double Parameters::Real(const std::string& name, double fallback, Range range,
                        const std::string& help) {
  return Declare(name, fallback, detail::Describe("number", range), help,
                 [&](const Given& given) { return detail::CheckedReal(name, given, range); });
}

std::int64_t Parameters::Whole(const std::string& name, std::int64_t fallback, Range range,
                               const std::string& help) {
  return Declare(name, fallback, detail::Describe("whole number", range), help,
                 [&](const Given& given) { return detail::CheckedWhole(name, given, range); });
}

bool Parameters::Flag(const std::string& name, bool fallback, const std::string& help) {
  return Declare(name, fallback, "true | false", help,
                 [&](const Given& given) { return detail::CheckedFlag(name, given); });
}

std::string Parameters::Choice(const std::string& name, const std::vector<std::string>& choices,
                               const std::string& help) {
  return Declare(name, choices.at(0), detail::Join(choices, " | "), help, [&](const Given& given) {
    return choices[detail::CheckedChoice(name, given, choices)];
  });
}

std::string Parameters::File(const std::string& name, const std::string& help) {
  std::string path = Declare(name, std::string(), "path", help, detail::AbsolutePath);
  declared_.back().is_file = true;
  return path;
}

void Parameters::RefuseUndeclared(const std::string& what) const {
  for (const auto& [name, given] : given_)
    detail::CheckedEntry(what, {name, given.origin}, declared_);
}

}  // namespace pdesmas
