#include "core/edge_lists/edge_header.h"

#include <algorithm>
#include <set>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::pair<std::string_view, std::string_view> kEndNames[] = {
    {"from", "to"},   {"source", "target"},      {"source", "destination"}, {"src", "dst"},
    {"src", "dest"},  {"origin", "destination"}, {"sender", "receiver"},    {"sender", "recipient"},
    {"ego", "alter"}, {"nodea", "nodeb"},        {"init", "term"}};
// These are followed by 1 and 2. R calls unnamed columns V1 or X1.
constexpr std::string_view kNumberedEndNames[] = {"node",  "vertex", "id", "person",
                                                  "agent", "user",   "v",  "x"};

// "From", "from_id" and "FromNodeId" are one name, unless the header has both "from" and another.
std::vector<std::string> BareNames(const std::vector<std::string>& header) {
  std::vector<std::string> names;
  std::set<std::string> whole;
  for (const std::string& cell : header) whole.insert(Lowercase(cell));
  for (const std::string& cell : header) {
    std::string& name = names.emplace_back(Lowercase(cell));
    std::erase_if(name, [](char c) { return c == ' ' || c == '_' || c == '-' || c == '.'; });
    for (const std::string_view ending : {"id", "node"}) {
      if (name.ends_with(ending)) name.resize(name.size() - ending.size());
    }
    if (name == "weights") name.pop_back();
    if (whole.contains(name)) name = Lowercase(cell);
  }
  return names;
}

std::optional<std::size_t> ColumnNamed(const std::vector<std::string>& names,
                                       std::string_view name) {
  const auto column = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  return column < names.size() ? std::optional(column) : std::nullopt;
}

std::optional<EndColumns> EndsNamed(const std::vector<std::string>& names, std::string_view from,
                                    std::string_view to, bool numbered) {
  const auto from_column = ColumnNamed(names, from);
  const auto to_column = ColumnNamed(names, to);
  if (!from_column || !to_column) return std::nullopt;
  return EndColumns{*from_column, *to_column, numbered};
}

}  // namespace

std::optional<EndColumns> FindEndColumns(const std::vector<std::string>& header) {
  const std::vector<std::string> names = BareNames(header);
  for (const auto& [from, to] : kEndNames) {
    if (const auto ends = EndsNamed(names, from, to, false)) return ends;
  }
  for (const std::string_view stem : kNumberedEndNames) {
    if (const auto ends = EndsNamed(names, std::string(stem) + '1', std::string(stem) + '2', true))
      return ends;
  }
  return std::nullopt;
}

std::optional<std::size_t> FindWeightColumn(const std::vector<std::string>& header) {
  return ColumnNamed(BareNames(header), "weight");
}

bool IsNamedTwice(const std::vector<std::string>& header, std::size_t column) {
  const std::vector<std::string> names = BareNames(header);
  return std::ranges::count(names, names[column]) > 1;
}

}  // namespace pdesmas::detail
