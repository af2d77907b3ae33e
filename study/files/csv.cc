#include "study/files/csv.h"

#include <algorithm>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

std::vector<Column> EntryColumns(const Definition& definition, const KindSpec& kind) {
  if (!kind.space) return {};
  const StoreSpec& space = definition.store(*kind.space);
  const std::vector<std::string> fixed = {"x", "y", "z", "id", "kind", "time", "replication"};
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

std::string CsvValue(const std::string& text) { return ParseFinite(text) ? text : CsvText(text); }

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

AgentColumns::AgentColumns(const Definition& definition) : definition_(definition) {
  for (const KindSpec& kind : definition.kinds) {
    kind_names_.push_back(kind.name);
    std::vector<std::optional<Column>>& own = kinds_.emplace_back();
    for (const Column& column : EntryColumns(definition, kind)) {
      const auto place =
          static_cast<std::size_t>(std::ranges::find(names_, column.name) - names_.begin());
      if (place == names_.size()) names_.push_back(column.name);
      own.resize(names_.size());
      own[place] = column;
    }
  }
}

const Column* AgentColumns::Find(const std::byte* entry, std::size_t column) const {
  const auto& own = kinds_[EntryLayout::Head(entry).address.kind];
  return column < own.size() && own[column] ? &*own[column] : nullptr;
}

void AgentColumns::WriteHeader(const std::string& lead, ResultFile& file) const {
  std::string row = lead + (kinds_.size() > 1 ? "id,kind" : "id");
  for (const std::string& name : names_) row += "," + CsvText(name);
  file.Write(row + "\n");
}

void AgentColumns::WriteRows(const std::string& lead, const AgentList& agents,
                             ResultFile& file) const {
  std::string row;
  agents.ForEach(definition_, [&](const std::byte* entry) {
    row.assign(lead).append(std::to_string(Raw(EntryLayout::Head(entry).id)));
    if (kinds_.size() > 1) row += "," + CsvText(KindOf(entry));
    for (std::size_t place = 0; place < names_.size(); ++place) {
      row += ',';
      if (const Column* column = Find(entry, place)) row += FormatColumn(*column, entry);
    }
    file.Write(row += '\n');
  });
}

}  // namespace pdesmas::detail
