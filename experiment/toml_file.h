// The one reader of TOML. Values come out as text with their file and line, to be checked by the
// same code as flags.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/parameters.h"

namespace pdesmas::detail {

class TomlFile;

// Valid as long as its file. A key that holds the wrong sort of thing is an InputError.
class TomlTable {
 public:
  std::optional<Given> Value(const std::string& key) const;
  GivenValues Values() const;
  std::optional<TomlTable> Table(const std::string& key) const;
  void RefuseKeysBut(const std::vector<std::string>& known) const;

 private:
  friend TomlFile;
  struct Node;
  explicit TomlTable(std::shared_ptr<const Node> node) : node_(std::move(node)) {}

  std::shared_ptr<const Node> node_;
};

class TomlFile {
 public:
  explicit TomlFile(const std::string& path);
  TomlFile(const TomlFile&) = delete;
  TomlFile& operator=(const TomlFile&) = delete;
  ~TomlFile();

  TomlTable root() const;

 private:
  struct Document;
  std::unique_ptr<Document> document_;
};

// A value as TOML writes it.
std::string FormatToml(const Value& value);

}  // namespace pdesmas::detail
