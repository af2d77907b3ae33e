#include "study/sweep/sweep.h"

#include <algorithm>
#include <span>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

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
    if (SweepRange::IsOne(node)) {
      const SweepRange range(prefix + node.key, node);
      axes.push_back({.path = prefix + node.key, .values = {}, .range = range});
      axes.back().SetValues(range.is_sampled() ? std::vector{range.from()} : range.Values(false));
      continue;
    }
    if (node.sort == TomlNode::Sort::kTable) {
      AddAxes(node, prefix + node.key + ".", axes);
      continue;
    }
    if (node.sort != TomlNode::Sort::kList || node.children.empty())
      Refuse(node.given,
             "the sweep over " + Quoted(prefix + node.key) +
                 " needs a list of values, or a range such as { from = 0, to = 1, step = 0.1 }");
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

void SweepAxis::SetValues(const std::vector<Given>& given) {
  values.clear();
  for (const Given& value : given) values.push_back({path, TomlNode::Sort::kValue, value});
}

std::vector<SweepAxis> AxesOf(const TomlNode& sweep) {
  std::vector<SweepAxis> axes;
  AddAxes(sweep, "", axes);
  return axes;
}

std::vector<SweepAxis> ColumnsOf(const TomlNode& points) {
  std::vector<SweepAxis> columns = AxesOf(points);
  if (columns.empty()) Refuse(points.given, "the table of points has no column");
  for (SweepAxis& column : columns) {
    const Given& place = column.values[0].given;
    if (column.range) Refuse(place, "a column of points must be a list; ranges belong in [sweep]");
    if (column.values.size() != columns[0].values.size()) {
      Refuse(place, "the column " + Quoted(column.path) + " has " +
                        Counted(column.values.size(), "value") + ", but " +
                        Quoted(columns[0].path) + " has " +
                        std::to_string(columns[0].values.size()));
    }
    column.is_column = true;
  }
  return columns;
}

std::vector<std::vector<TomlNode>> PointsOf(const std::vector<SweepAxis>& axes) {
  std::vector<std::vector<TomlNode>> points(1);
  for (const SweepAxis& axis : axes) {
    if (axis.is_column && &axis != axes.data()) {
      for (std::size_t row = 0; row < points.size(); ++row)
        points[row].push_back(axis.values.at(row));
      continue;
    }
    if (points.size() * axis.values.size() > kMostPoints)
      Refuse(axis.values[0].given, "the sweep has over 100,000 points");
    for (const std::vector<TomlNode>& point : std::exchange(points, {})) {
      for (const TomlNode& value : axis.values) points.emplace_back(point).push_back(value);
    }
  }
  return points;
}

}  // namespace pdesmas::detail
