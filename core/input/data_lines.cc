#include "core/input/data_lines.h"

#include <algorithm>

#include "core/errors.h"
#include "core/input/cells.h"
#include "core/input/data_file.h"
#include "core/text.h"

namespace pdesmas::detail {

bool MarksNoValue(std::string_view cell) {
  if (cell.empty()) return true;
  if (cell.size() > 4 || cell.back() <= '9') return false;
  const std::string word = Lowercase(cell);
  return word == "na" || word == "nan" || word == "-nan" || word == "n/a" || word == "#n/a" ||
         word == "null";
}

void DataLines::Read(const std::string& path, const std::function<void(DataLines&)>& read) {
  DataFile file(path);
  DataLines lines(file);
  NamingTheLine(path, lines, [&] { read(lines); });
}

bool DataLines::Next() {
  line_ = 0;
  do {
    if (!lines_.Next(text_)) return false;
  } while (std::ranges::all_of(text_, [](char c) { return c == ' '; }));
  line_ = lines_.number();
  return true;
}

bool DataLines::NextData() {
  while (Next()) {
    if (!is_comment()) return true;
  }
  return false;
}

std::vector<NumberedLine> DataLines::Sample() {
  constexpr std::size_t kFewestLines = 3;
  constexpr std::size_t kMostLines = 100;
  constexpr std::size_t kEnoughBytes = std::size_t{1} << 16;
  std::vector<NumberedLine> sample;
  std::size_t bytes = 0;
  do {
    bytes += text_.size();
    sample.push_back({line_, text_});
  } while (sample.size() < (bytes < kEnoughBytes ? kMostLines : kFewestLines) && NextData());
  return sample;
}

bool StartsLikeAComment(std::string_view line) {
  constexpr std::string_view kErrors[] = {"#N/A",  "#DIV/0!", "#NAME?", "#NULL!",
                                          "#NUM!", "#REF!",   "#VALUE!"};
  const auto first = std::ranges::find_if(line, [](char c) { return c != ' ' && c != '\t'; });
  const std::string_view rest(first, line.end());
  if (rest.size() == 5 && rest.starts_with("sep=")) return true;
  return (rest.starts_with('#') || rest.starts_with('%')) &&
         std::ranges::none_of(kErrors, [&](auto error) { return rest.starts_with(error); });
}

std::vector<std::string>& DataLines::Split(std::string_view row, char delimiter,
                                           std::vector<std::size_t>* quoted) {
  std::size_t bytes = 0;
  const auto next_line = [&](std::string& line) {
    if (bytes > TextLines::kLongestLine || !lines_.Next(line)) return false;
    bytes += line.size() + 1;
    return true;
  };
  while (delimiter == ' ' && (row.ends_with(' ') || row.ends_with('\t'))) row.remove_suffix(1);
  SplitCells(row, delimiter, next_line, cells_, quoted);
  return cells_;
}

void DataLines::Refuse(std::size_t line, const std::string& cause) {
  line_ = line;
  throw InputError(cause);
}

}  // namespace pdesmas::detail
