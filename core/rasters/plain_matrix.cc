#include "core/rasters/plain_matrix.h"

#include <algorithm>
#include <climits>

#include "core/errors.h"
#include "core/input/spelling.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// Looks for signs that an outer row or column holds labels or padding, and is no part of the map.
class MatrixMargins {
 public:
  void Note(const std::vector<std::string>& cells, std::size_t line) {
    const auto empty = static_cast<std::size_t>(std::ranges::count(cells, ""));
    const bool blank = empty == cells.size();
    if (rows_ == 0) {
      first_line_ = line;
      first_number_ = cells[0] == "1" ? 1 : 0;
      corner_empty_ = cells[0].empty();
    }
    rows_count_ = rows_count_ && cells[0] == std::to_string(first_number_ + rows_);
    if (first_blank_line_ == 0 && blank) first_blank_line_ = line;
    empty_cells_ += empty;
    blank_rows_ += blank ? 1 : 0;
    open_ends_ += cells.back().empty() ? 1 : 0;
    last_blank_ = blank;
    ++rows_;
  }

  // A file that has empty cells elsewhere uses them for no data, so its margins may too.
  void Check(DataLines& lines, std::size_t width) const {
    if (width < 2) return;
    if (rows_count_ && rows_ > 2)
      lines.Refuse(first_line_,
                   "the first column could be data or the numbers of the rows; delete it if it "
                   "numbers them, or else write its 1 as 1.0");
    if (corner_empty_ && empty_cells_ == 1 && rows_ > 1)
      lines.Refuse(first_line_,
                   "only the first cell is empty, so this row and column could be labels; delete "
                   "them, or else write NA in that cell");
    if (open_ends_ == rows_ && empty_cells_ == rows_)
      lines.Refuse(first_line_,
                   "every row ends with a delimiter; delete it, or write NA after it if the last "
                   "column has no data");
    if (empty_cells_ == blank_rows_ * width && (last_blank_ || first_blank_line_ == first_line_))
      lines.Refuse(
          first_blank_line_,
          "the row has only delimiters; delete it, or write NA in it if it is a row with no data");
  }

 private:
  std::size_t rows_ = 0;
  std::size_t first_line_ = 0;
  std::size_t first_blank_line_ = 0;
  std::size_t first_number_ = 0;
  std::size_t empty_cells_ = 0;
  std::size_t blank_rows_ = 0;
  std::size_t open_ends_ = 0;
  bool rows_count_ = true;
  bool corner_empty_ = false;
  bool last_blank_ = false;
};

void CheckMatrixRow(const std::vector<std::string>& cells, const MatrixLayout& layout) {
  if (cells.size() != layout.width)
    throw InputError("the row has " + Counted(cells.size(), "cell") +
                     " but the first with numbers has " + std::to_string(layout.width));
  if (layout.row_names == MatrixLayout::RowNames::kByBeingText && !IsMatrixLabel(cells[0]))
    throw InputError("the row starts with " + Quoted(cells[0]) +
                     " but the first starts with text; either all rows have a name, or none");
  if (layout.row_names != MatrixLayout::RowNames::kNone && LabelsATotal(cells[0]))
    throw InputError("this looks like a total of the rows above; delete it");
}

}  // namespace

RasterExtent ReadMatrix(DataLines& lines, const MatrixLayout& layout,
                        const RasterCellVisitor& visit) {
  const std::size_t names = layout.row_names == MatrixLayout::RowNames::kNone ? 0 : 1;
  RasterExtent extent{static_cast<int>(layout.width - names), 0, ""};
  MatrixMargins margins;
  while (lines.NextData()) {
    if (lines.line() <= layout.header_line ||
        (layout.delimiter != '\t' && Trim(lines.text()).empty()))
      continue;
    if (extent.rows == INT_MAX) throw InputError("the matrix has too many rows");
    const std::vector<std::string>& cells = lines.Split(lines.text(), layout.delimiter);
    CheckMatrixRow(cells, layout);
    margins.Note(cells, lines.line());
    for (std::size_t i = names; i < cells.size(); ++i) {
      if (!MarksNoValue(cells[i])) visit(static_cast<int>(i - names), extent.rows, cells[i]);
    }
    ++extent.rows;
  }
  if (extent.rows == 0) throw InputError("the file has no row of numbers");
  if (names == 0) margins.Check(lines, layout.width);
  return extent;
}

}  // namespace pdesmas::detail
