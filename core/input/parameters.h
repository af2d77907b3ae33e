// Named settings that arrive as text and are declared, typed and checked by whoever uses them: a
// model's parameters and a throttle's options.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace pdesmas {

// The values that a number may take; both ends are included unless `above` is set.
struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool above = false;
};

constexpr Range Between(double low, double high) { return {low, high}; }
constexpr Range AtLeast(double low) { return {.low = low}; }
constexpr Range Above(double low) { return {.low = low, .above = true}; }

namespace detail {

// A value as the user gave it.
struct Given {
  std::string text;
  std::string origin{};    // "flock.toml:9" or "--set", for errors
  std::string folder{};    // what a relative path is relative to
  std::string moved_to{};  // if set, where the file that `text` names is now
};
using GivenValues = std::map<std::string, Given>;

// The Checked functions throw an InputError that names the origin, the name, the value and what is
// allowed.
double CheckedReal(const std::string& name, const Given& given, Range range);
std::int64_t CheckedWhole(const std::string& name, const Given& given, Range range);
bool CheckedFlag(const std::string& name, const Given& given);
std::size_t CheckedChoice(const std::string& name, const Given& given,
                          const std::vector<std::string>& choices);
std::string AbsolutePath(const Given& given);
// A config must be UTF-8, so it holds any other absolute path as a file URL, which AbsolutePath
// decodes.
std::string PathAsUtf8(const std::string& path);
// Splits NAME[:key=value,...] into the name and the options.
std::pair<Given, GivenValues> SplitChoice(const std::string& what, const Given& choice);
[[noreturn]] void Refuse(const Given& given, const std::string& problem);

// The element of `entries` whose `name` the user gave.
template <class Entries>
const auto& CheckedEntry(const std::string& what, const Given& given, const Entries& entries) {
  std::vector<std::string> names;
  names.reserve(std::size(entries));
  for (const auto& entry : entries) names.emplace_back(entry.name);
  return entries[CheckedChoice(what, given, names)];
}

using Value = std::variant<bool, std::int64_t, double, std::string>;
std::string FormatValue(const Value& value);

struct Declared {
  std::string name;
  Value value;
  Value fallback;
  std::string allowed;
  std::string help;
  bool is_file = false;
};

}  // namespace detail

// Each call declares a parameter and returns its value: the user's, or else `fallback`.
class Parameters {
 public:
  Parameters() = default;
  explicit Parameters(detail::GivenValues given) : given_(std::move(given)) {}

  double Real(const std::string& name, double fallback, Range range, const std::string& help);
  std::int64_t Whole(const std::string& name, std::int64_t fallback, Range range,
                     const std::string& help);
  bool Flag(const std::string& name, bool fallback, const std::string& help);
  // The first choice is the default.
  std::string Choice(const std::string& name, const std::vector<std::string>& choices,
                     const std::string& help);
  // An absolute path, or empty when the user gave none.
  std::string File(const std::string& name, const std::string& help);

  const std::vector<detail::Declared>& declared() const { return declared_; }
  // Throws if the user gave a name that nothing declared. The error reads "unknown `what`", as in
  // "unknown boids parameter".
  void RefuseUndeclared(const std::string& what) const;

 private:
  template <class T, class Check>
  T Declare(const std::string& name, const T& fallback, const std::string& allowed,
            const std::string& help, Check check);

  detail::GivenValues given_;
  std::vector<detail::Declared> declared_;
};

}  // namespace pdesmas
