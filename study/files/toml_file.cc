#include "study/files/toml_file.h"

#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <sstream>

#include "core/errors.h"
#include "core/input/text_file.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr int kDeepestConfig = 32;
constexpr const char* kTooDeep = "tables and lists are nested over 32 deep";

// Refuses, line by line, what toml++ would take too long or too much memory for. A key of very many
// parts would even overflow its stack.
class ConfigLimits {
 public:
  explicit ConfigLimits(std::uint64_t most_bytes) : most_bytes_(most_bytes) {}

  void Check(std::string_view line) {
    dots_ = 0;
    char quote = 0;
    for (std::size_t i = 0; i < line.size() && (quote != 0 || line[i] != '#'); ++i) {
      const char c = line[i];
      if (quote != 0) {
        if (c == '\\' && quote == '"') ++i;
        if (c == quote) quote = 0;
      } else if (c == '"' || c == '\'') {
        quote = c;
      } else {
        Count(c);
      }
    }
  }

 private:
  static constexpr std::uint64_t kMostValues = 10'000'000;
  static constexpr std::uint64_t kMostInAList = 1'000'000;
  // In toml++'s tree and in ours.
  static constexpr std::uint64_t kBytesOfAValue = 400;

  void Count(char c) {
    if (c == '.' && ++dots_ > kDeepestConfig) throw InputError(kTooDeep);
    if (c == '[' && ++depth_ == 1) in_list_ = 0;
    if (c == ']' && depth_ > 0) --depth_;
    if (c != ',' && c != '=' && c != '[') return;
    // Each part of a key is a table. A number has a dot too, but no = after it.
    values_ += 1 + (c == '=' ? dots_ : 0);
    dots_ = 0;
    if (depth_ > 0 && ++in_list_ > kMostInAList)
      throw InputError("a list is over the limit of 1,000,000 values");
    if (values_ > kMostValues) throw InputError("the file is over the limit of 10,000,000 values");
    if (values_ * kBytesOfAValue > most_bytes_)
      throw InputError("the file's values do not fit in the memory limit of " +
                       FormatBytes(most_bytes_));
  }

  std::uint64_t most_bytes_;
  int dots_ = 0;
  std::uint64_t depth_ = 0;
  std::uint64_t in_list_ = 0;
  std::uint64_t values_ = 0;
};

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

TomlNode TreeOf(const std::string& path, const std::string& key, const toml::node& node,
                int depth) {
  TomlNode tree{key, TomlNode::Sort::kDate, PlaceOf(path, node.source())};
  if (depth > kDeepestConfig) Refuse(tree.given, kTooDeep);
  if (const std::optional<std::string> text = TextOf(node)) {
    tree.sort = TomlNode::Sort::kValue;
    tree.given.text = *text;
  } else if (const toml::array* list = node.as_array()) {
    tree.sort = TomlNode::Sort::kList;
    for (const toml::node& item : *list)
      tree.children.push_back(TreeOf(path, key, item, depth + 1));
  } else if (const toml::table* table = node.as_table()) {
    tree.sort = TomlNode::Sort::kTable;
    std::multimap<toml::source_position, TomlNode> in_order;
    for (const auto& [name, child] : *table)
      in_order.emplace(name.source().begin,
                       TreeOf(path, std::string(name.str()), child, depth + 1));
    for (auto& [position, child] : in_order) tree.children.push_back(std::move(child));
  }
  return tree;
}

}  // namespace

TomlNode ReadToml(const std::string& path, std::uint64_t most_bytes) {
  std::ifstream file = OpenInput(path, kLargestConfig);
  return ParseToml(file, path, most_bytes);
}

TomlNode ParseToml(std::istream& in, const std::string& path, std::uint64_t most_bytes) {
  TextLines lines(in);
  ConfigLimits limits(most_bytes);
  std::string text;
  try {
    for (std::string line; lines.Next(line); text.append(line).append("\n")) limits.Check(line);
  } catch (const InputError& error) {
    throw InputError(path + ":" + std::to_string(lines.number()) + ": " + error.what());
  }
  try {
    TomlNode root = TreeOf(path, "", toml::parse(text), 0);
    root.given.origin = path;
    return root;
  } catch (const toml::parse_error& error) {
    Refuse(PlaceOf(path, error.source()), "column " + std::to_string(error.source().begin.column) +
                                              ": " + std::string(error.description()));
  }
}

const Given& TomlNode::AsValue() const {
  if (sort != Sort::kValue) Refuse(given, Quoted(key) + " must be one number, string or boolean");
  return given;
}

const TomlNode& TomlNode::AsTable() const {
  if (sort != Sort::kTable) Refuse(given, Quoted(key) + " must be a table");
  return *this;
}

const TomlNode* TomlNode::Find(const std::string& name) const {
  const auto found = std::ranges::find(AsTable().children, name, &TomlNode::key);
  return found == children.end() ? nullptr : &*found;
}

const TomlNode& TomlNode::Require(const std::string& name) const {
  const TomlNode* child = Find(name);
  if (child == nullptr)
    Refuse(given, (key.empty() ? "the file" : Quoted(key)) + " needs the key " + Quoted(name));
  return *child;
}

std::optional<Given> TomlNode::Value(const std::string& name) const {
  const TomlNode* child = Find(name);
  return child == nullptr ? std::nullopt : std::optional(child->AsValue());
}

void TomlNode::RefuseKeysBut(const std::vector<std::string>& known) const {
  for (const TomlNode& child : AsTable().children)
    CheckedChoice("key", {child.key, child.given.origin}, known);
}

std::string FormatTomlKey(const std::string& key) {
  const bool bare = !key.empty() && std::ranges::all_of(key, [](unsigned char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
  });
  return bare ? key : FormatToml(key);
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
  quoted.imbue(std::locale::classic());
  quoted << toml::toml_formatter(toml::value<std::string>(*text),
                                 toml::format_flags::allow_unicode_strings);
  return quoted.str();
}

}  // namespace pdesmas::detail
