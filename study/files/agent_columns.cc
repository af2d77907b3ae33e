#include "study/files/agent_columns.h"

#include "study/files/csv.h"

namespace pdesmas::detail {
namespace {

constexpr std::array kLeadingColumns = {"id", "kind", "time", "replication"};

std::vector<TableColumn> EntryColumns(const Definition& definition, const KindSpec& kind) {
  if (!kind.space) return {};
  const StoreSpec& space = definition.store(*kind.space);
  const std::array<std::string, 3> axes = {"x", "y", "z"};
  std::vector<TableColumn> columns;
  for (std::size_t axis = 0; axis < space.layout().dimensions(); ++axis) {
    const auto column_at = space.geometry.grid ? ScalarColumn<int> : ScalarColumn<double>;
    const std::size_t offset = sizeof(EntryHead) + axis * space.layout().coordinate_size();
    columns.push_back({TableColumn::Form::kNumber, column_at(axes[axis], offset)});
  }
  for (Column column : space.columns) {
    if (std::ranges::count(axes, column.name) > 0) column.name = "state_" + column.name;
    column.offset += space.layout().state_offset();
    columns.push_back({TableColumn::Form::kNumber, column});
  }
  return columns;
}

}  // namespace

AgentColumns::AgentColumns(const Definition& definition, Parts parts)
    : definition_(definition), taken_(kLeadingColumns.begin(), kLeadingColumns.end()) {
  std::vector<std::vector<TableColumn>> columns;
  columns.reserve(definition.kinds.size());
  for (const KindSpec& kind : definition.kinds) columns.push_back(EntryColumns(definition, kind));
  public_ = Place(columns, "state_");
  // A position is a real number in every model, so that one script can read them all.
  for (std::size_t kind = 0; kind < columns.size(); ++kind) {
    const std::optional<StoreId> space = definition.kinds[kind].space;
    for (std::size_t axis = 0; space && axis < definition.store(*space).layout().dimensions();
         ++axis)
      types_[public_[kind][axis].place] = CellType::kReal;
  }
  if (parts.enum_names) PlaceEnumNames(public_);
  if (!parts.private_state) return;

  for (std::size_t kind = 0; kind < columns.size(); ++kind) {
    columns[kind].clear();
    definition.kinds[kind].table.add_columns(columns[kind]);
  }
  private_ = Place(columns, "private_");
  PlaceEnumNames(private_);
}

// Kinds share a column where they use the same name. `prefix` goes before a name that was taken
// earlier.
AgentColumns::Sources AgentColumns::Place(const std::vector<std::vector<TableColumn>>& kinds,
                                          const std::string& prefix) {
  const std::set<std::string> earlier = taken_;
  std::map<std::string, std::size_t> places;
  Sources sources;
  for (const std::vector<TableColumn>& columns : kinds) {
    std::vector<Source>& own = sources.emplace_back();
    std::set<std::string> own_names;
    for (const TableColumn& part : columns) {
      std::string name = (earlier.contains(part.column.name) ? prefix : "") + part.column.name;
      while (earlier.contains(name) || !own_names.insert(name).second) name += "_";
      const CellType type =
          part.form == TableColumn::Form::kNumber ? CellTypeOf(part.column) : CellType::kText;
      if (!places.contains(name)) places[name] = Append(name, type);
      types_[places[name]] = std::max(types_[places[name]], type);
      own.push_back({part, places[name]});
      if (part.form == TableColumn::Form::kNumber) numeric_.insert(places[name]);
    }
  }
  return sources;
}

void AgentColumns::PlaceEnumNames(Sources& kinds) {
  std::map<std::size_t, std::size_t> places;
  for (std::vector<Source>& sources : kinds) {
    for (Source& source : sources) {
      if (source.column.names.empty()) continue;
      if (!places.contains(source.place))
        places[source.place] = Append(names_[source.place] + "_name", CellType::kText);
      source.name_place = places[source.place];
    }
  }
}

std::size_t AgentColumns::Append(std::string name, CellType type) {
  types_.push_back(type);
  while (!taken_.insert(name).second) name += "_";
  names_.push_back(std::move(name));
  return names_.size() - 1;
}

Json AgentColumns::Types() const {
  Json types = Json::object();
  for (std::size_t i = 0; i < names_.size(); ++i) types[names_[i]] = NameOf(types_[i]);
  return types;
}

void AgentColumns::Put(const Source& source, TableCell cell, std::span<TableCell> cells) {
  if (source.name_place) {
    const std::string* name = source.column.NameOf(cell.number);
    cells[*source.name_place].text = name != nullptr ? *name : cell.text;
  }
  if (source.form == TableColumn::Form::kString) cell.text = CsvText(cell.text);
  if (source.form == TableColumn::Form::kJson) cell.text = CsvValue(cell.text);
  cells[source.place] = std::move(cell);
}

// The kind's own cells are made behind the table's, and then moved to their places.
void AgentColumns::Fill(Bytes entry, const Bytes* state, std::vector<TableCell>& cells) const {
  const std::size_t kind = EntryLayout::Head(entry.data()).address.kind;
  const std::size_t width = names_.size();
  cells.clear();
  cells.resize(width);
  for (const Source& source : public_[kind]) {
    const Column& column = source.column;
    Put(source, {FormatColumn(column, entry.data()), ColumnValue(column, entry.data())}, cells);
  }
  if (state == nullptr) return;
  definition_.kinds[kind].table.add_cells(*state, cells);
  for (std::size_t i = 0; i < std::min(cells.size() - width, private_[kind].size()); ++i)
    Put(private_[kind][i], std::move(cells[width + i]), cells);
  cells.resize(width);
}

// Both lists have the same agents, in the same order.
template <class Take>
void AgentColumns::ForEachRow(const AgentList& agents, const RowLists& rows, Take take) const {
  RowReader states(rows.Find(RowSubject::kPrivateState));
  agents.ForEach(definition_, [&](Bytes entry) {
    const std::optional<ListedRow> state = private_.empty() ? std::nullopt : states.Next();
    take(entry, state ? state->bytes : Bytes());
  });
}

void AgentColumns::ForEach(const AgentList& agents, const RowLists& rows,
                           const Visit& visit) const {
  const bool has_states = HasStates(rows);
  std::vector<TableCell> cells;
  ForEachRow(agents, rows, [&](Bytes entry, Bytes state) {
    Fill(entry, has_states ? &state : nullptr, cells);
    visit(entry.data(), cells);
  });
}

void AgentColumns::WriteHeader(const std::string& lead, ResultFile& file) const {
  std::string row = lead + (definition_.kinds.size() > 1 ? "id,kind" : "id");
  for (const std::string& name : names_) row += "," + CsvText(name);
  file.Write(row + "\n");
}

void AgentColumns::WriteRows(const std::string& lead, const AgentList& agents, const RowLists& rows,
                             ResultFile& file, Team& team) const {
  const bool has_states = HasStates(rows);
  const auto print = [&, cells = std::vector<TableCell>()](Bytes entry, Bytes state,
                                                           std::span<std::string> texts) mutable {
    Fill(entry, has_states ? &state : nullptr, cells);
    std::string& text = texts.front();
    text.append(lead).append(std::to_string(Raw(EntryLayout::Head(entry.data()).id)));
    if (definition_.kinds.size() > 1) (text += ',') += CsvText(KindOf(entry.data()));
    for (const TableCell& cell : cells) (text += ',') += cell.text;
    text += '\n';
  };
  RowPrinter printer(team, {&file}, print);
  ForEachRow(agents, rows, [&](Bytes entry, Bytes state) { printer.Add(entry, state); });
  printer.Finish();
}

}  // namespace pdesmas::detail
