#include "study/files/store_files.h"

#include <deque>

#include "core/text.h"
#include "study/files/cell_type.h"
#include "study/files/csv.h"
#include "study/files/row_printer.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostOpenMatrices = 32;

void Close(ResultFile& file) {
  file.Flushed().Sync();
  file.Reveal();
}

void PrintRows(const RowList& rows, RowPrinter printer) {
  RowReader reader(rows);
  while (const std::optional<ListedRow> row = reader.Next())
    printer.Add(BytesOf(row->key), row->bytes);
  printer.Finish();
}

void WriteMatrices(const StoreSpec& field, std::span<const Column> columns, const RowList& rows,
                   std::deque<ResultFile>& files, Team& team) {
  const auto width = static_cast<std::uint64_t>(field.geometry.extent[0]);
  const auto print = [&](Bytes key, Bytes row, std::span<std::string> texts) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      std::uint64_t x = LoadAs<RowKey>(key.data()).second;
      for (Reader values(row); !values.done();) {
        texts[i] += FormatColumn(columns[i], values.Take(field.value_size).data());
        texts[i] += ++x == width ? '\n' : ',';
      }
    }
  };
  std::vector<ResultFile*> targets;
  targets.reserve(files.size());
  for (ResultFile& file : files) targets.push_back(&file);
  PrintRows(rows, {team, targets, print});
}

// The type of each column of an edge list, by its name and in order.
Json LinkColumns(std::span<const Column> columns) {
  Json types = {{"from", NameOf(CellType::kWhole)}, {"to", NameOf(CellType::kWhole)}};
  const auto add = [&](std::string name, CellType type) {
    while (types.contains(name)) name += '_';
    types[name] = NameOf(type);
  };
  for (const Column& column : columns)
    add((column.name == "from" || column.name == "to" ? "state_" : "") + column.name,
        CellTypeOf(column));
  for (const Column& column : columns) {
    if (!column.names.empty()) add(column.name + "_name", CellType::kText);
  }
  return types;
}

std::string LinksHeader(std::span<const Column> columns) {
  const Json types = LinkColumns(columns);
  std::vector<std::string> names;
  for (const auto& column : types.items()) names.push_back(CsvText(column.key()));
  return Join(names, ",") + '\n';
}

void WriteLinks(std::span<const Column> columns, const RowList& rows, ResultFile& file,
                Team& team) {
  file.Write(LinksHeader(columns));
  const auto print = [&](Bytes key, Bytes state, std::span<std::string> texts) {
    const auto [from, to] = LoadAs<RowKey>(key.data());
    std::string& text = texts.front();
    text.append(std::to_string(from)).append(",").append(std::to_string(to));
    for (const Column& column : columns) (text += ',') += FormatColumn(column, state.data());
    for (const Column& column : columns) {
      if (column.names.empty()) continue;
      const std::string* name = column.NameOf(ColumnValue(column, state.data()));
      (text += ',') += name != nullptr ? *name : FormatColumn(column, state.data());
    }
    text += '\n';
  };
  PrintRows(rows, {team, {&file}, print});
}

}  // namespace

StoreFiles::StoreFiles(const Definition& definition, const EngineSettings& settings,
                       const std::filesystem::path& out, bool force)
    : definition_(definition) {
  if (settings.list_fields) fields_.emplace(out, "fields", force);
  if (settings.list_links) links_.emplace(out, "links", force);
  for (std::size_t i = 0; i < definition.stores.size(); ++i) {
    const StoreSpec& store = definition.stores[i];
    if (links_ && store.type == StoreType::kLinks)
      names_[static_cast<StoreId>(i)] = {links_->UnusedName({store.name})};
    if (!fields_ || store.type != StoreType::kField) continue;
    for (const Column& column : store.columns) {
      std::vector<std::string> parts = {store.name};
      if (store.columns.size() > 1) parts.push_back(column.name);
      names_[static_cast<StoreId>(i)].push_back(fields_->UnusedName(parts));
    }
  }
}

void StoreFiles::Write(const RowLists& rows, Team& team, const std::filesystem::path& subfolder) {
  for (const auto& [store, names] : names_) {
    if (definition_.store(store).type == StoreType::kField) {
      WriteField(store, rows.Find(RowSubject::kField, store), subfolder, team);
    } else {
      ResultFile file(links_->Add(subfolder / names.front()));
      WriteLinks(definition_.store(store).columns, rows.Find(RowSubject::kLinks, store), file,
                 team);
      Close(file);
    }
  }
}

void StoreFiles::WriteField(StoreId field, const RowList& rows,
                            const std::filesystem::path& subfolder, Team& team) {
  const StoreSpec& store = definition_.store(field);
  for (std::size_t first = 0; first < store.columns.size(); first += kMostOpenMatrices) {
    const std::size_t count = std::min(kMostOpenMatrices, store.columns.size() - first);
    std::deque<ResultFile> files;
    for (const std::string& name : std::span(names_.at(field)).subspan(first, count))
      files.emplace_back(fields_->Add(subfolder / name));
    WriteMatrices(store, std::span(store.columns).subspan(first, count), rows, files, team);
    std::ranges::for_each(files, Close);
  }
}

Json StoreFiles::DescribeFields() const {
  Json fields = Json::array();
  for (const auto& [id, names] : names_) {
    const StoreSpec& store = definition_.store(id);
    if (store.type != StoreType::kField) continue;
    Json shape = Json::array();
    for (int axis = 0; axis < store.geometry.dimensions; ++axis)
      shape.push_back(static_cast<std::uint64_t>(store.geometry.extent[axis]));
    for (std::size_t i = 0; i < names.size(); ++i) {
      fields.push_back(
          {{"name", store.name + (names.size() > 1 ? "." + store.columns[i].name : "")},
           {"file", names[i]},
           {"shape", shape},
           {"type", NameOf(CellTypeOf(store.columns[i]))}});
    }
  }
  return fields;
}

Json StoreFiles::Description() const {
  Json keys = {{"fields", DescribeFields()}};
  for (const auto& [id, names] : names_) {
    if (const StoreSpec& store = definition_.store(id); store.type == StoreType::kLinks)
      keys["link_columns"][names.front()] = LinkColumns(store.columns);
  }
  return keys;
}

void StoreFiles::AddTo(ResultFiles& files) const {
  if (fields_) files.Include(fields_->Staged());
  if (links_) files.Include(links_->Staged());
}

}  // namespace pdesmas::detail
