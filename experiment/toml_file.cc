#include "experiment/toml_file.h"

#include <toml++/toml.h>

#include <filesystem>
#include <sstream>

#include "core/errors.h"
#include "core/input_file.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

Given PlaceOf(const std::string& path, const toml::source_region& source) {
  return {"", path + ":" + std::to_string(source.begin.line),
          std::filesystem::path(path).parent_path()};
}

std::optional<std::string> TextOf(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return FormatValue(whole->get());
  if (const auto* real = node.as_floating_point()) return FormatValue(real->get());
  if (const auto* flag = node.as_boolean()) return FormatValue(flag->get());
  return std::nullopt;
}

}  // namespace

struct TomlFile::Document {
  std::string path;
  toml::table table;
};

struct TomlTable::Node {
  const std::string& path;
  const toml::table& table;
};

TomlFile::TomlFile(const std::string& path) {
  std::ostringstream text;
  text << OpenInput(path).rdbuf();
  try {
    document_ = std::make_unique<Document>(Document{path, toml::parse(text.str())});
  } catch (const toml::parse_error& error) {
    Refuse(PlaceOf(path, error.source()), std::string(error.description()));
  }
}

TomlFile::~TomlFile() = default;

TomlTable TomlFile::root() const {
  return TomlTable(
      std::make_shared<TomlTable::Node>(TomlTable::Node{document_->path, document_->table}));
}

std::optional<Given> TomlTable::Value(const std::string& key) const {
  const toml::node* node = node_->table.get(key);
  if (node == nullptr) return std::nullopt;
  Given given = PlaceOf(node_->path, node->source());
  const std::optional<std::string> text = TextOf(*node);
  if (!text) Refuse(given, Quoted(key) + " must be one number, string or boolean");
  given.text = *text;
  return given;
}

GivenValues TomlTable::Values() const {
  GivenValues values;
  for (const auto& [key, node] : node_->table) {
    const std::string name(key.str());
    if (const std::optional<Given> value = Value(name)) values[name] = *value;
  }
  return values;
}

std::optional<TomlTable> TomlTable::Table(const std::string& key) const {
  const toml::node* node = node_->table.get(key);
  if (node == nullptr) return std::nullopt;
  if (!node->is_table())
    Refuse(PlaceOf(node_->path, node->source()), Quoted(key) + " must be a table");
  return TomlTable(std::make_shared<Node>(Node{node_->path, *node->as_table()}));
}

void TomlTable::RefuseKeysBut(const std::vector<std::string>& known) const {
  for (const auto& [key, node] : node_->table) {
    Given given = PlaceOf(node_->path, key.source());
    given.text = key.str();
    CheckedChoice("key", given, known);
  }
}

std::string FormatToml(const Value& value) {
  const auto* text = std::get_if<std::string>(&value);
  if (text == nullptr) {
    // A whole number too large for TOML's integers must look like a float.
    std::string number = FormatValue(value);
    const bool bare = std::holds_alternative<double>(value) && number.size() > 15 &&
                      number.find_first_of(".e") == std::string::npos;
    return bare ? number + ".0" : number;
  }
  std::ostringstream quoted;
  quoted << toml::toml_formatter(toml::value<std::string>(*text),
                                 toml::format_flags::allow_unicode_strings);
  return quoted.str();
}

}  // namespace pdesmas::detail
