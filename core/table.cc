#include "core/table.h"

#include <algorithm>
#include <fstream>

#include "core/errors.h"
#include "core/input_file.h"
#include "core/text.h"

namespace pdesmas {
namespace {

using detail::Quoted;

// Splits a file into records and cells as RFC 4180 does, with any kind of line end.
class RecordReader {
 public:
  explicit RecordReader(const std::string& path) : file_(detail::OpenInput(path)) {}

  // Skips empty records. Returns false at the end of the file.
  bool Next(std::vector<std::string>& cells) {
    while (file_.rdbuf()->sgetc() != EOF) {
      line_ = next_line_;
      cells.clear();
      while (ReadCell(cells.emplace_back())) {
      }
      if (!std::ranges::all_of(cells, &std::string::empty)) return true;
    }
    return false;
  }
  std::size_t line() const { return line_; }

 private:
  int Get() {
    std::streambuf& in = *file_.rdbuf();
    int c = in.sbumpc();
    if (c == '\r') c = in.sgetc() == '\n' ? in.sbumpc() : '\n';
    if (c == '\n') ++next_line_;
    return c;
  }

  // Returns whether another cell follows in the record.
  bool ReadCell(std::string& cell) {
    int c = Get();
    for (; c != ',' && c != '\n' && c != EOF; c = Get()) {
      if (c == '"' && detail::Trim(cell).empty()) {
        ReadQuoted(cell);
      } else {
        cell += static_cast<char>(c);
      }
    }
    cell = std::string(detail::Trim(cell));
    return c == ',';
  }

  void ReadQuoted(std::string& cell) {
    while (true) {
      const int c = Get();
      if (c == EOF) throw InputError("a quote is opened and never closed");
      if (c == '"' && file_.rdbuf()->sgetc() != '"') return;
      cell += static_cast<char>(c == '"' ? Get() : c);
    }
  }

  std::ifstream file_;
  std::size_t line_ = 1;
  std::size_t next_line_ = 1;
};

std::vector<std::size_t> LocateColumns(std::vector<std::string> header,
                                       const std::vector<std::string>& columns) {
  for (std::string& name : header) name = detail::Lowercase(name);
  std::vector<std::size_t> places;
  for (const std::string& column : columns) {
    const std::string name = detail::Lowercase(column);
    const auto count = std::ranges::count(header, name);
    if (count > 1) throw InputError("the header names column " + Quoted(column) + " twice");
    if (count == 0) {
      throw InputError("the header has no column " + Quoted(column) + "; it needs " +
                       detail::Join(columns, ",") + ", separated by commas");
    }
    places.push_back(static_cast<std::size_t>(std::ranges::find(header, name) - header.begin()));
  }
  return places;
}

void VisitRows(RecordReader& reader, const std::vector<std::string>& columns,
               const std::function<void(const Row&)>& visit) {
  std::vector<std::string> record;
  if (!reader.Next(record)) {
    throw InputError("the file is empty; it needs the header " + detail::Join(columns, ","));
  }
  const std::size_t width = record.size();
  const std::vector<std::size_t> places = LocateColumns(record, columns);
  std::vector<std::string> cells(columns.size());
  while (reader.Next(record)) {
    if (record.size() != width) {
      throw InputError("the row has " + std::to_string(record.size()) +
                       " cells but the header has " + std::to_string(width));
    }
    for (std::size_t i = 0; i < places.size(); ++i) cells[i] = std::move(record[places[i]]);
    visit(Row(columns, cells));
  }
}

[[noreturn]] void RefuseCell(std::string_view column, const std::string& cell, const char* wanted) {
  throw InputError("column " + Quoted(column) +
                   (cell.empty() ? " is empty" : " holds " + Quoted(cell)) + "; it needs " +
                   wanted);
}

}  // namespace

const std::string& Row::Text(std::string_view column) const {
  const auto found = std::ranges::find(columns_, column);
  if (found == columns_.end()) throw ModelError(detail::UnknownName("column", column, columns_));
  return cells_[static_cast<std::size_t>(found - columns_.begin())];
}

double Row::Real(std::string_view column) const {
  if (const auto number = detail::ParseFinite(Text(column))) return *number;
  RefuseCell(column, Text(column), "a finite number");
}

std::int64_t Row::Whole(std::string_view column) const {
  if (const auto number = detail::ParseWhole(Text(column))) return *number;
  RefuseCell(column, Text(column), "a whole number");
}

void ReadTable(const std::string& path, const std::vector<std::string>& columns,
               const std::function<void(const Row&)>& visit) {
  RecordReader reader(path);
  try {
    VisitRows(reader, columns, visit);
  } catch (const std::runtime_error& error) {
    throw InputError(path + ":" + std::to_string(reader.line()) + ": " + error.what());
  }
}

}  // namespace pdesmas
