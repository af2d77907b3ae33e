#include "api/table.h"

#include <algorithm>

#include "core/errors.h"
#include "core/input/data_file.h"
#include "core/input/decimal_marks.h"
#include "core/input/records.h"
#include "core/input/spelling.h"
#include "core/text.h"

namespace pdesmas {
namespace detail {

// The reader behind ReadTable and Row. It holds the current row, and works out which decimal mark
// the file uses.
class Table {
 public:
  Table(const std::string& path, const std::vector<std::string>& columns, bool has_header)
      : path_(path), columns_(columns), has_header_(has_header) {
    if (columns.empty()) throw ModelError("ReadTable needs the name of at least one column");
  }

  void Read(const std::function<void(const Row&)>& visit) {
    NamingTheLine(path_, records_, [&] {
      while (records_.Next(cells_)) visit(Row(*this));
    });
    records_.RaiseDoubts(path_);
  }

  const std::string& Cell(std::string_view column) const {
    const auto found = std::ranges::find(columns_, column);
    if (found == columns_.end()) throw ModelError(UnknownName("column", column, columns_));
    return cells_[static_cast<std::size_t>(found - columns_.begin())];
  }

  // The cell's number in the form that ParseFinite accepts, or an empty string if it holds none.
  std::string Number(std::string_view column) {
    const std::string& cell = Cell(column);
    if (!DecimalMarks::IsAmbiguous(cell))
      return DecimalMarks().Plain(cell, records_.delimiter(), "");
    if (!marks_) marks_ = FindMarks();
    return marks_->Plain(cell, records_.delimiter(), "column " + Quoted(column));
  }

 private:
  DecimalMarks FindMarks() const {
    DecimalMarks marks;
    DataFile file(path_);
    Records records(file, columns_, has_header_);
    try {
      for (std::vector<std::string> cells; records.Next(cells);) {
        for (const std::string& cell : cells) marks.Note(cell);
      }
    } catch (const InputError&) {
      return marks;  // Read will meet the same error, and report its line
    }
    return marks;
  }

  const std::string& path_;
  const std::vector<std::string>& columns_;
  bool has_header_;
  DataFile file_{path_};
  Records records_{file_, columns_, has_header_};
  std::vector<std::string> cells_;
  std::optional<DecimalMarks> marks_;
};

}  // namespace detail

namespace {

[[noreturn]] void RefuseCell(std::string_view column, const std::string& cell, const char* wanted) {
  throw InputError("column " + detail::Quoted(column) +
                   (cell.empty() ? " is empty" : " holds " + detail::Quoted(cell)) + "; it needs " +
                   wanted);
}

}  // namespace

const std::string& Row::Cell(std::string_view column) const { return table_.Cell(column); }

const std::string& Row::Text(std::string_view column) const {
  if (!Has(column)) RefuseCell(column, "", "some text");
  return Cell(column);
}

double Row::Real(std::string_view column) const {
  if (const auto number = detail::ParseFinite(table_.Number(column))) return *number;
  RefuseCell(column, Cell(column), "a finite number");
}

std::int64_t Row::Whole(std::string_view column) const {
  detail::RefuseRoundedWhole(Cell(column));
  if (const auto number = detail::ParseWhole(table_.Number(column))) return *number;
  RefuseCell(column, Cell(column), "a whole number");
}

void ReadTable(const std::string& path, const std::vector<std::string>& columns,
               const std::function<void(const Row&)>& visit) {
  detail::Table(path, columns, true).Read(visit);
}

void ReadTableWithoutHeader(const std::string& path, const std::vector<std::string>& columns,
                            const std::function<void(const Row&)>& visit) {
  detail::Table(path, columns, false).Read(visit);
}

}  // namespace pdesmas
