// The one reader of TOML. Values come out as text with their file and line, to be checked by the
// same code as flags.
#pragma once

#include <cstdint>
#include <istream>
#include <optional>
#include <string>
#include <vector>

#include "core/input/parameters.h"
#include "core/os/memory_watch.h"

namespace pdesmas::detail {

// A table of 100,000 points has to fit.
inline constexpr std::uint64_t kLargestConfig = std::uint64_t{64} << 20;

// A node of a parsed TOML file. Its accessors throw an InputError if it is of the wrong sort.
struct TomlNode {
  enum class Sort : std::uint8_t { kValue, kList, kTable, kDate };

  std::string key;
  Sort sort = Sort::kValue;
  // Only a value has text.
  Given given;
  // In the order of the file.
  std::vector<TomlNode> children{};

  const Given& AsValue() const;
  // A list's items, or else this node alone.
  std::vector<TomlNode> AsList() const {
    return sort == Sort::kList ? children : std::vector{*this};
  }
  const TomlNode& AsTable() const;

  // These four require the node to be a table.
  const TomlNode* Find(const std::string& name) const;
  const TomlNode& Require(const std::string& name) const;
  std::optional<Given> Value(const std::string& name) const;
  void RefuseKeysBut(const std::vector<std::string>& known) const;
};

// A file whose values would take more than `most_bytes` is refused before it is parsed.
TomlNode ReadToml(const std::string& path, std::uint64_t most_bytes = UsableMemoryBytes());
// `path` is for errors and relative paths.
TomlNode ParseToml(std::istream& in, const std::string& path,
                   std::uint64_t most_bytes = UsableMemoryBytes());

// A value as TOML writes it.
std::string FormatToml(const Value& value);
std::string FormatTomlKey(const std::string& key);

}  // namespace pdesmas::detail
