#include "experiment/csv.h"

#include <algorithm>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// The columns of one kind's entries. A public member that shares a name with a fixed column is
// called state_NAME.
std::vector<Column> EntryColumns(const Definition& definition, const KindSpec& kind) {
  if (!kind.space) return {};
  const StoreSpec& space = definition.store(*kind.space);
  const std::vector<std::string> fixed = {"x", "y", "z", "id", "kind"};
  std::vector<Column> columns;
  for (std::size_t axis = 0; axis < space.layout().dimensions(); ++axis) {
    columns.push_back({fixed[axis], Column::Type::kReal, sizeof(EntryHead) + axis * sizeof(double),
                       sizeof(double)});
  }
  for (Column column : space.columns) {
    if (std::ranges::count(fixed, column.name) > 0) column.name = "state_" + column.name;
    while (std::ranges::count(columns, column.name, &Column::name) > 0) column.name += "_";
    column.offset += space.layout().state_offset();
    columns.push_back(column);
  }
  return columns;
}

}  // namespace

std::string CsvText(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;\"\r\n\t") == std::string::npos ? cell : '"' + cell + '"';
}

std::string SeriesHeader(const Definition& definition) {
  std::string header = "time";
  for (const ObservableSpec& observable : definition.observables)
    header += "," + CsvText(observable.name);
  return header + "\n";
}

std::string SeriesRow(Time time, std::span<const double> observables) {
  std::string row = FormatNumber(time.value);
  for (const double value : observables) row += "," + FormatNumber(value);
  return row + "\n";
}

// With several kinds there is a column for the kind, and a cell that a kind lacks is empty.
void WriteAgents(const Definition& definition, const Outcome& outcome, ResultFile& file) {
  const bool several = definition.kinds.size() > 1;
  std::vector<std::vector<Column>> kinds;
  std::vector<std::string> names;
  std::string row = several ? "id,kind" : "id";
  for (const KindSpec& kind : definition.kinds) {
    for (const Column& column : kinds.emplace_back(EntryColumns(definition, kind))) {
      if (std::ranges::count(names, column.name) == 0)
        row += "," + CsvText(names.emplace_back(column.name));
    }
  }
  file.Write(row + "\n");
  for (const std::size_t start : outcome.agents) {
    const std::byte* entry = outcome.entries.data() + start;
    const EntryHead& head = EntryLayout::Head(entry);
    const std::vector<Column>& columns = kinds[head.address.kind];
    row = std::to_string(Raw(head.id));
    if (several) row += "," + CsvText(definition.kinds[head.address.kind].name);
    for (const std::string& name : names) {
      const auto column = std::ranges::find(columns, name, &Column::name);
      row += ',';
      if (column != columns.end()) row += FormatColumn(*column, entry);
    }
    file.Write(row += '\n');
  }
}

}  // namespace pdesmas::detail
