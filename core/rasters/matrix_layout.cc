#include "core/rasters/matrix_layout.h"

#include <algorithm>
#include <set>
#include <span>

#include "core/errors.h"
#include "core/input/cells.h"
#include "core/input/decimal_marks.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

using MatrixRow = std::vector<std::string>;

bool IsMatrixValue(std::string_view cell) {
  return MarksNoValue(cell) || DecimalMarks::IsNumber(cell);
}

// How well a delimiter divides the lines into values, of which the first may be a row's name.
std::size_t DelimiterScore(std::span<const NumberedLine> lines, char delimiter) {
  std::size_t score = 0;
  for (const NumberedLine& line : lines) {
    const MatrixRow cells = TrySplit(line.text, delimiter);
    if (cells.size() < 2) continue;
    const bool values = std::all_of(cells.begin() + 1, cells.end(), IsMatrixValue);
    score += !values ? 1 : IsMatrixValue(cells[0]) ? 1000 : 100;
  }
  return score;
}

char FindMatrixDelimiter(DataLines& lines, std::span<const NumberedLine> sample) {
  // As in `1, 2`, where the comma is no decimal mark.
  const bool spaced_commas = std::ranges::any_of(sample, [](const NumberedLine& line) {
    return line.text.find(", ") != std::string::npos &&
           std::ranges::all_of(TrySplit(line.text, ','), IsMatrixValue);
  });
  char best = ';';
  std::size_t best_score = 0;
  for (const char delimiter : {';', '\t', '|', ',', ' '}) {
    const std::size_t score = DelimiterScore(sample, delimiter);
    if (delimiter == ' ' && best == ',' && score == best_score && score >= 1000 && !spaced_commas)
      lines.Refuse(sample[0].number,
                   "either the commas or the spaces could delimit the cells; use semicolons");
    if (score > best_score) std::tie(best, best_score) = std::pair(delimiter, score);
  }
  // Spaces in a title do not delimit a matrix of one column.
  return best == ' ' && best_score < 100 && TrySplit(sample.back().text, ' ').size() < 2 ? ';'
                                                                                         : best;
}

bool IsHeadingRow(const MatrixRow& cells) {
  return std::ranges::any_of(cells, IsMatrixLabel) &&
         std::ranges::none_of(cells, DecimalMarks::IsNumber);
}

bool CountsFrom(std::span<const std::string> cells, std::size_t first) {
  return std::ranges::all_of(
      cells, [&](const std::string& cell) { return cell == std::to_string(first++); });
}

class MatrixLayoutFinder {
 public:
  explicit MatrixLayoutFinder(DataLines& lines) : lines_(lines), sample_(lines.Sample()) {
    layout_.delimiter = FindMatrixDelimiter(lines, sample_);
    std::erase_if(sample_, [&](const NumberedLine& line) {
      return layout_.delimiter != '\t' && Trim(line.text).empty();
    });
  }

  MatrixLayout Find() {
    const std::size_t first = CountHeadingRows();
    if (first == sample_.size()) throw InputError("the file has no row of numbers");
    const MatrixRow row = Row(first);
    layout_.width = std::max<std::size_t>(row.size(), 1);
    if (row.size() > 1 && IsMatrixLabel(row[0]))
      layout_.row_names = MatrixLayout::RowNames::kByBeingText;
    if (first > 0) AdoptHeader(first - 1);
    if (row.size() > 1 && layout_.row_names != MatrixLayout::RowNames::kByHeader)
      LookForColumnNumbers(first);
    if (layout_.row_names == MatrixLayout::RowNames::kNone && row.size() == 3 && ListsPoints(first))
      lines_.Refuse(
          sample_[first].number,
          "this could be a table of points, with x, y and a value; if it is a map of three "
          "columns, give it an ESRI header");
    return layout_;
  }

 private:
  MatrixRow Row(std::size_t index) const {
    return index < sample_.size() ? TrySplit(sample_[index].text, layout_.delimiter) : MatrixRow{};
  }

  std::size_t CountHeadingRows() const {
    std::size_t count = 0;
    for (std::size_t index = 0; index < sample_.size(); ++index) {
      const MatrixRow cells = Row(index);
      if (!cells.empty() && std::ranges::all_of(cells, &std::string::empty)) continue;
      if (!IsHeadingRow(cells) || IsNamedRowWithoutData(cells, count > 0)) break;
      count = index + 1;
    }
    return count;
  }

  // Such as "north,NA,NA", or "north,," below a header. Above one, that is a title.
  bool IsNamedRowWithoutData(const MatrixRow& cells, bool below_heading) const {
    if (cells.size() < 2 || !std::all_of(cells.begin() + 1, cells.end(), MarksNoValue))
      return false;
    if (!cells[1].empty()) return true;
    const MatrixRow last = Row(sample_.size() - 1);
    return below_heading && !last.empty() && IsMatrixLabel(last[0]) && last.size() == cells.size();
  }

  // No two rows have the same x and y. These either lie on a grid, or are too many for so narrow a
  // map.
  bool ListsPoints(std::size_t first) const {
    constexpr std::size_t kFewestOnAGrid = 4;
    constexpr std::size_t kFewestScattered = 20;
    std::set<std::string> xs;
    std::set<std::string> ys;
    std::set<std::pair<std::string, std::string>> points;
    for (std::size_t index = first; index < sample_.size(); ++index) {
      const MatrixRow row = Row(index);
      if (row.size() != 3 || MarksNoValue(row[0]) || MarksNoValue(row[1]) ||
          !points.emplace(row[0], row[1]).second)
        return false;
      xs.insert(row[0]);
      ys.insert(row[1]);
    }
    return points.size() >=
           (xs.size() * ys.size() < 2 * points.size() ? kFewestOnAGrid : kFewestScattered);
  }

  void AdoptHeader(std::size_t index) {
    const MatrixRow header = Row(index);
    layout_.header_line = sample_[index].number;
    if (header.size() == 3 && Lowercase(header[0]) == "x" && Lowercase(header[1]) == "y")
      lines_.Refuse(layout_.header_line, "this is a table of points, not a matrix");
    // R's write.table has no heading for the names of the rows, which it puts in quotes.
    const bool as_from_r = header.size() + 1 == layout_.width &&
                           sample_[index].text.starts_with('"') &&
                           sample_[index + 1].text.starts_with('"');
    if (as_from_r || (header.size() == layout_.width && header[0].empty()))
      layout_.row_names = MatrixLayout::RowNames::kByHeader;
  }

  // pandas heads the columns 0, 1, 2 and so on. That is certain only if the rows have names too.
  void LookForColumnNumbers(std::size_t index) {
    const MatrixRow row = Row(index);
    const MatrixRow next = Row(index + 1);
    const std::span rest = std::span(row).subspan(1);
    const bool rest_counts = CountsFrom(rest, 0) || CountsFrom(rest, 1);
    if (row[0].empty() && rest_counts && !next.empty() &&
        (next[0] == "0" || next[0] == "1" || IsMatrixLabel(next[0]))) {
      layout_.header_line = sample_[index].number;
      layout_.row_names = MatrixLayout::RowNames::kByHeader;
    } else if (layout_.header_line == 0 && row.size() > 2 && !next.empty() &&
               (CountsFrom(row, 0) || (rest_counts && (row[0].empty() || IsMatrixLabel(row[0]))))) {
      lines_.Refuse(sample_[index].number,
                    "this row could be data or the numbers of the columns; delete it if it is a "
                    "header, or else write its 1 as 1.0");
    }
  }

  DataLines& lines_;
  std::vector<NumberedLine> sample_;
  MatrixLayout layout_;
};

}  // namespace

MatrixLayout FindMatrixLayout(DataLines& lines) { return MatrixLayoutFinder(lines).Find(); }

void RefuseOtherRasterFormats(std::string_view first_line) {
  const std::string line = Lowercase(Trim(first_line).substr(0, 20)) + " ";
  const bool is_netpbm = line.size() > 2 && line[0] == 'p' && line[1] >= '1' && line[1] <= '7' &&
                         (line.size() == 3 || (line[2] == ' ' && line[3] <= '9'));
  const char* format = line.find("%matrixmarket") < 2 ? "a Matrix Market file"
                       : is_netpbm                    ? "a PBM, PGM or PPM image"
                       : line == "dsaa "              ? "a Surfer grid"
                       : line.starts_with("north:")   ? "a GRASS grid"
                                                      : nullptr;
  if (format != nullptr)
    throw InputError(std::string("this is ") + format +
                     "; convert it to an ESRI ASCII grid or a plain matrix");
}

bool IsMatrixLabel(std::string_view cell) {
  if (IsMatrixValue(cell)) return false;
  const std::string word = Lowercase(cell);
  const auto first = static_cast<unsigned char>(word[0]);
  return ((first >= 'a' && first <= 'z') || first >= 0x80) && word != "inf" && word != "infinity" &&
         word != "none" && word != "true" && word != "false";
}

}  // namespace pdesmas::detail
