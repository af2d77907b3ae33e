#include "study/config/sweep.h"

#include <algorithm>
#include <span>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostPoints = 100'000;

// Returns how many fields it set.
std::size_t SetBelow(TomlNode& node, std::span<const std::string_view> path,
                     const TomlNode& value) {
  if (path.empty()) {
    node = {node.key, value.sort, value.given, value.children};
    return 1;
  }
  const std::string_view step = path[0];
  const bool table = node.sort == TomlNode::Sort::kTable;
  // Add a missing key. If it is not a valid one, checking the config reports it later.
  if (table && path.size() == 1 && step != "*" && node.Find(std::string(step)) == nullptr) {
    node.children.push_back({std::string(step), value.sort, value.given});
  }
  std::size_t count = 0;
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    TomlNode& child = node.children[i];
    const bool any = step == "*" && (!table || child.sort == TomlNode::Sort::kTable);
    if (any || step == (table ? child.key : std::to_string(i + 1)))
      count += SetBelow(child, path.subspan(1), value);
  }
  return count;
}

// TOML parses an unquoted dotted path as nested tables, so this flattens them back into paths.
void AddAxes(const TomlNode& table, const std::string& prefix, std::vector<SweepAxis>& axes) {
  for (const TomlNode& node : table.AsTable().children) {
    if (node.sort == TomlNode::Sort::kTable) {
      AddAxes(node, prefix + node.key + ".", axes);
      continue;
    }
    if (node.sort != TomlNode::Sort::kList || node.children.empty())
      Refuse(node.given, "the sweep over " + Quoted(prefix + node.key) + " needs a list of values");
    for (const TomlNode& value : node.children) value.AsValue();
    axes.push_back({prefix + node.key, node.children});
  }
}

}  // namespace

void SetField(TomlNode& root, const std::string& path, const TomlNode& value) {
  if (SetBelow(root, Split(path, '.'), value) == 0) {
    Refuse(value.given, "no field is at " + Quoted(path) +
                            "; a path looks like agent.1.real_ms.mean or agent.*.virtual.sd");
  }
}

std::vector<SweepAxis> AxesOf(const TomlNode& sweep) {
  std::vector<SweepAxis> axes;
  AddAxes(sweep, "", axes);
  return axes;
}

std::vector<std::vector<TomlNode>> PointsOf(const std::vector<SweepAxis>& axes) {
  std::vector<std::vector<TomlNode>> points(1);
  for (const SweepAxis& axis : axes) {
    if (points.size() * axis.values.size() > kMostPoints)
      Refuse(axis.values[0].given, "the sweep has over 100,000 points");
    for (const std::vector<TomlNode>& point : std::exchange(points, {})) {
      for (const TomlNode& value : axis.values) points.emplace_back(point).push_back(value);
    }
  }
  return points;
}

}  // namespace pdesmas::detail
