#include "core/input/r_tables.h"

#include <algorithm>

#include "core/input/cells.h"
#include "core/input/input_watch.h"

namespace pdesmas::detail {
namespace {

// Numbers and dates start with a digit or a sign.
bool IsWrittenBareByR(std::string_view cell) {
  constexpr std::string_view kWords[] = {"", "NA", "NaN", "Inf", "TRUE", "FALSE"};
  return std::ranges::count(kWords, cell) > 0 || cell.find_first_of("0123456789+-.") == 0;
}

}  // namespace

bool QuotesAllText(std::span<const std::string> lines, char delimiter) {
  const std::string need_quotes = {delimiter, '"'};
  bool needless = false;
  std::vector<std::size_t> quoted;
  for (const std::string& line : lines) {
    const std::vector<std::string> cells = TrySplit(line, delimiter, &quoted);
    for (std::size_t place = 0; place < cells.size(); ++place) {
      if (std::ranges::binary_search(quoted, place)) {
        needless |= cells[place].find_first_of(need_quotes) == std::string::npos;
      } else if (!IsWrittenBareByR(cells[place])) {
        return false;
      }
    }
  }
  return needless;
}

void EmptyEachBareNa(std::vector<std::string>& cells, std::span<const std::size_t> quoted) {
  for (std::size_t place = 0; place < cells.size(); ++place) {
    if (cells[place] == "NA" && !std::ranges::binary_search(quoted, place)) cells[place].clear();
  }
}

RowNames FindRowNames(const std::string& header, std::span<const std::string> rows,
                      char delimiter) {
  const std::size_t width = TrySplit(header, delimiter).size();
  bool in_quotes = header.starts_with('"');
  // With commas, a decimal comma is the likelier cause of a cell too many.
  bool counted = delimiter != ',';
  bool last_is_used = false;
  std::size_t number = 0;
  for (const std::string& row : rows) {
    const std::vector<std::string> cells = TrySplit(row, delimiter);
    if (cells.empty()) break;  // a cell spans lines
    if (cells.size() != width + 1) return RowNames::kNone;
    in_quotes &= row.starts_with('"');
    counted &= cells[0] == std::to_string(++number);
    last_is_used |= !cells.back().empty();
  }
  if (!last_is_used) return RowNames::kNone;
  return in_quotes ? RowNames::kQuoted : counted ? RowNames::kCounted : RowNames::kNone;
}

void WarnOfRowNames(const std::string& path, RowNames names) {
  if (names == RowNames::kCounted)
    InputWatch::Warn(path +
                     ": each row has one cell more than the header, so its first is taken for "
                     "the row's number, as R writes it");
}

}  // namespace pdesmas::detail
