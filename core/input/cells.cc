#include "core/input/cells.h"

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostCellsInARow = 100'000;

std::string_view TrimCell(std::string_view cell) {
  constexpr std::string_view kHardSpace = "\u00a0";
  const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
  if (cell.empty() || (is_visible(cell.front()) && is_visible(cell.back()))) return cell;
  for (cell = Trim(cell); cell.starts_with(kHardSpace) || cell.ends_with(kHardSpace);) {
    cell = Trim(cell.substr(cell.starts_with(kHardSpace) ? kHardSpace.size() : 0,
                            cell.size() - kHardSpace.size()));
  }
  return cell;
}

// Removes from `rest` the characters before the first for which `stop` holds, and returns them.
std::string_view TakeUntil(std::string_view& rest, auto stop) {
  std::size_t length = 0;
  while (length < rest.size() && !stop(rest[length])) ++length;
  const std::string_view taken = rest.substr(0, length);
  rest.remove_prefix(taken.size());
  return taken;
}

// Takes the last of `cells` from `rest`, which starts at its opening quote. If the cell spans
// lines, `rest` ends up as a part of `later_line`.
void TakeQuoted(std::string_view& rest, const std::function<bool(std::string&)>& next_line,
                std::string& later_line, std::vector<std::string>& cells) {
  std::string& cell = cells.back();
  for (rest.remove_prefix(1);;) {
    cell += TakeUntil(rest, [](char c) { return c == '"'; });
    if (rest.empty()) {
      if (!next_line(later_line))
        throw InputError("a quote is opened in cell " + std::to_string(cells.size()) +
                         " and never closed");
      cell += '\n';
      rest = later_line;
    } else if (rest.starts_with("\"\"")) {
      cell += '"';
      rest.remove_prefix(2);
    } else {
      rest.remove_prefix(1);
      cell = std::string(TrimCell(cell));
      return;
    }
  }
}

}  // namespace

void SplitCells(std::string_view line, char delimiter,
                const std::function<bool(std::string&)>& next_line, std::vector<std::string>& cells,
                std::vector<std::size_t>* quoted) {
  if (quoted != nullptr) quoted->clear();
  const auto starts_cell = [=](char c) { return c != ' ' && (c != '\t' || delimiter == '\t'); };
  const auto ends_cell = [=](char c) { return c == delimiter || (c == '\t' && delimiter == ' '); };
  std::string later_line;
  for (cells.clear();; line.remove_prefix(1)) {
    TakeUntil(line, starts_cell);
    if (cells.size() == kMostCellsInARow) throw InputError("the row has over 100,000 cells");
    if (line.starts_with('"')) {
      if (quoted != nullptr) quoted->push_back(cells.size());
      cells.emplace_back();
      TakeQuoted(line, next_line, later_line, cells);
      if (!TrimCell(TakeUntil(line, ends_cell)).empty())
        throw InputError("cell " + std::to_string(cells.size()) +
                         " goes on after its closing quote");
    } else {
      cells.emplace_back(TrimCell(TakeUntil(line, ends_cell)));
    }
    if (line.empty()) return;
  }
}

std::vector<std::string> TrySplit(std::string_view line, char delimiter,
                                  std::vector<std::size_t>* quoted) {
  std::vector<std::string> cells;
  try {
    SplitCells(
        delimiter == ' ' ? Trim(line) : line, delimiter,
        [](std::string& /*line*/) { return false; }, cells, quoted);
  } catch (const InputError&) {
    cells.clear();
    if (quoted != nullptr) quoted->clear();
  }
  return cells;
}

}  // namespace pdesmas::detail
