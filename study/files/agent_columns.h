#pragma once

#include <set>

#include "engine/output/outcome.h"
#include "study/files/cell_type.h"
#include "study/files/json.h"
#include "study/files/row_printer.h"

namespace pdesmas::detail {

// The columns of one table for agents of all kinds: position, public state, the names of its
// enums, and then on request the same for private state. A public member that shares a name with a
// fixed column is called state_NAME, and a private one that shares a name with any of those
// private_NAME.
class AgentColumns {
 public:
  struct Parts {
    bool enum_names = true;
    bool private_state = false;
  };

  AgentColumns(const Definition& definition, Parts parts);

  // Visits each agent with a cell for each of `names`, as it is in the CSV file. `rows` has the
  // private state, if the table has.
  using Visit = std::function<void(const std::byte* entry, std::span<const TableCell> cells)>;
  void ForEach(const AgentList& agents, const RowLists& rows, const Visit& visit) const;
  const std::vector<std::string>& names() const { return names_; }
  bool HoldsNumbers(std::size_t column) const { return numeric_.contains(column); }
  // The type of each column, by its name.
  Json Types() const;
  const std::string& KindOf(const std::byte* entry) const {
    return definition_.kinds[EntryLayout::Head(entry).address.kind].name;
  }

  // As CSV, with `lead` in front of each line. With several kinds there is a column for the kind.
  void WriteHeader(const std::string& lead, ResultFile& file) const;
  void WriteRows(const std::string& lead, const AgentList& agents, const RowLists& rows,
                 ResultFile& file, Team& team) const;

 private:
  // One part of a kind's state, and where the table has it and its enumerator's name.
  struct Source : TableColumn {
    std::size_t place = 0;
    std::optional<std::size_t> name_place{};
  };
  // By kind.
  using Sources = std::vector<std::vector<Source>>;

  Sources Place(const std::vector<std::vector<TableColumn>>& kinds, const std::string& prefix);
  void PlaceEnumNames(Sources& kinds);
  std::size_t Append(std::string name, CellType type);
  static void Put(const Source& source, TableCell cell, std::span<TableCell> cells);
  bool HasStates(const RowLists& rows) const {
    return !private_.empty() && !rows.Find(RowSubject::kPrivateState).empty();
  }
  void Fill(Bytes entry, const Bytes* state, std::vector<TableCell>& cells) const;
  template <class Take>
  void ForEachRow(const AgentList& agents, const RowLists& rows, Take take) const;

  const Definition& definition_;
  std::vector<std::string> names_;
  std::vector<CellType> types_;
  std::set<std::string> taken_;
  std::set<std::size_t> numeric_;
  Sources public_;
  Sources private_;
};

}  // namespace pdesmas::detail
