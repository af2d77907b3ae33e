#include "study/config/point_table.h"

#include "api/table.h"
#include "core/errors.h"
#include "core/input/data_file.h"
#include "core/input/records.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// A column with no name is the index that pandas and R write.
std::vector<std::string> NamesOfPointColumns(const std::string& path, const SweptTypes& types) {
  std::vector<std::string> known;
  for (const auto& [name, type] : types) known.push_back(name);
  DataFile file(path);
  Records records(file, known, true);
  std::vector<std::string> names;
  NamingTheLine(path, records, [&] {
    names = records.GuessHeader();
    std::erase(names, "");
    if (names.empty() || ParseFinite(names[0]))
      throw InputError("the table needs a header that names the parameters");
  });
  return names;
}

// Numbers may have a decimal comma, which a parameter would not take.
std::string TextOfPointCell(const Row& row, const std::string& column, const SweptTypes& types) {
  const Value type = types.contains(column) ? types.at(column) : Value(std::string());
  if (std::holds_alternative<double>(type)) return FormatNumber(row.Real(column));
  if (std::holds_alternative<std::int64_t>(type)) return std::to_string(row.Whole(column));
  return std::holds_alternative<bool>(type) ? Lowercase(row.Text(column)) : row.Text(column);
}

std::vector<SweepAxis> PointsInToml(const TomlNode& root) {
  root.RefuseKeysBut({"points", "relative_to"});
  std::vector<SweepAxis> columns = ColumnsOf(root.Require("points"));
  if (const std::optional<Given> base = root.Value("relative_to")) {
    const std::string folder = AbsolutePath(*base);
    for (SweepAxis& column : columns) {
      for (TomlNode& value : column.values) value.given.folder = folder;
    }
  }
  return columns;
}

}  // namespace

std::vector<SweepAxis> ReadPointTable(const Given& file, const SweptTypes& types) {
  if (file.text.empty()) Refuse(file, "points must name a file");
  const std::filesystem::path path = std::filesystem::path(file.folder) / file.text;
  if (Lowercase(path.extension().string()) == ".toml") return PointsInToml(ReadToml(path));

  const std::vector<std::string> names = NamesOfPointColumns(path, types);
  std::vector<std::vector<Given>> values(names.size());
  ReadTable(path, names, [&](const Row& row) {
    if (values[0].size() == kMostPoints) throw InputError("the sweep has over 100,000 points");
    const std::string origin = path.string() + ", point " + std::to_string(values[0].size() + 1);
    for (std::size_t i = 0; i < names.size(); ++i)
      values[i].push_back({TextOfPointCell(row, names[i], types), origin, path.parent_path()});
  });
  if (values[0].empty()) throw InputError(path.string() + ": the table has no points");
  std::vector<SweepAxis> columns;
  for (std::size_t i = 0; i < names.size(); ++i)
    columns.emplace_back(SweepAxis{.path = names[i], .values = {}, .is_column = true})
        .SetValues(values[i]);
  return columns;
}

}  // namespace pdesmas::detail
