#pragma once

#include <span>
#include <string>
#include <string_view>

#include "api/detail/definition.h"
#include "engine/output/outcome.h"
#include "study/files/result_files.h"

namespace pdesmas::detail {

// Escapes a user's text as one cell, in a way that a spreadsheet will not take for a formula.
std::string CsvText(std::string_view text);

// Like CsvText, but leaves a number unchanged.
std::string CsvValue(const std::string& text);

// The columns of one table for agents of all kinds: position, then public state. A public member
// that shares a name with a fixed column is called state_NAME.
class AgentColumns {
 public:
  explicit AgentColumns(const Definition& definition);

  const std::vector<std::string>& names() const { return names_; }
  // Null if that entry's kind lacks the column.
  const Column* Find(const std::byte* entry, std::size_t column) const;
  const std::string& KindOf(const std::byte* entry) const {
    return kind_names_[EntryLayout::Head(entry).address.kind];
  }

  // As CSV, with `lead` in front of each line. With several kinds there is a column for the kind.
  void WriteHeader(const std::string& lead, ResultFile& file) const;
  void WriteRows(const std::string& lead, const AgentList& agents, ResultFile& file) const;

 private:
  const Definition& definition_;
  std::vector<std::string> names_;
  std::vector<std::string> kind_names_;
  std::vector<std::vector<std::optional<Column>>> kinds_;
};

std::string SeriesHeader(const Definition& definition);
std::string SeriesRow(Time time, std::span<const double> observables);

}  // namespace pdesmas::detail
