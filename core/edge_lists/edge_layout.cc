#include "core/edge_lists/edge_layout.h"

#include <algorithm>

#include "core/edge_lists/edge_header.h"
#include "core/edge_lists/other_formats.h"
#include "core/errors.h"
#include "core/ids.h"
#include "core/input/cells.h"
#include "core/input/decimal_marks.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::string_view kEdgeDelimiters = "\t;,| ";
// KONECT's rows have a weight and a time. Wider ones are more likely those of an adjacency matrix.
constexpr std::size_t kMostUnnamedColumns = 4;

std::vector<std::string> EdgeCells(std::string_view line, char delimiter) {
  std::vector<std::string> cells = TrySplit(WithoutAttributes(line), delimiter);
  TrimEdgeRow(cells, delimiter, 0);
  return cells;
}

bool StartsWithTwoNumbers(const std::vector<std::string>& cells) {
  return cells.size() >= 2 && ParseFinite(cells[0]) && ParseFinite(cells[1]);
}

bool IsCommonHeading(const std::string& cell) {
  constexpr std::string_view kHeadings[] = {"from", "to", "source", "target", "weight"};
  return std::ranges::count(kHeadings, Lowercase(cell)) > 0;
}

// Between numbers, any blanks delimit. Names may hold spaces, so for them spaces come last.
char DelimiterOfRow(std::string_view line) {
  const std::vector<std::string> by_tabs = EdgeCells(line, '\t');
  if (by_tabs.size() >= 2 && by_tabs[1].empty()) return ' ';
  if (line.find(' ') != std::string_view::npos && StartsWithTwoNumbers(EdgeCells(line, ' ')))
    return ' ';
  const auto* found = std::ranges::find_if(kEdgeDelimiters, [&](char delimiter) {
    return TrySplit(WithoutAttributes(line), delimiter).size() >= 2 &&
           (delimiter != '\t' || by_tabs.size() >= 2);
  });
  return found != kEdgeDelimiters.end() ? *found : ' ';
}

EdgeLayout MatrixMarketLayout(DataLines& lines) {
  const std::vector<std::string> words = TrySplit(Lowercase(lines.text()), ' ');
  if (words.size() != 5 || words[1] != "matrix" || words[2] != "coordinate" ||
      (words[3] != "real" && words[3] != "integer" && words[3] != "pattern") ||
      (words[4] != "general" && words[4] != "symmetric"))
    throw InputError(
        "a Matrix Market file must be a coordinate matrix that is real, integer or pattern, and "
        "general or symmetric");
  std::vector<std::int64_t> sizes;
  if (lines.NextData()) {
    for (const std::string& cell : lines.Split(lines.text(), ' '))
      sizes.push_back(ParseWhole(cell).value_or(-1));
  }
  if (sizes.size() != 3 || sizes[0] < 1 || sizes[0] >= std::int64_t{kFirstBornId} || sizes[2] < 0)
    throw InputError("the size line must give the numbers of rows, columns and entries");
  if (sizes[0] != sizes[1]) throw InputError("the matrix is not square, so it is no graph");
  EdgeLayout layout;
  layout.header_line = lines.line();
  layout.declared = {sizes[0], sizes[2]};
  layout.undirected = words[4] == "symmetric";
  if (words[3] != "pattern") layout.weight = layout.width++;
  return layout;
}

class EdgeLayoutFinder {
 public:
  // `comment` is the last one above the current line, which is the first that holds data.
  EdgeLayoutFinder(DataLines& lines, NumberedLine comment)
      : lines_(lines), comment_(std::move(comment)), sample_(lines.Sample()) {
    std::erase_if(sample_, [](const NumberedLine& line) {
      return line.text.find_first_not_of("\t;,| \"") == std::string::npos;
    });
  }

  EdgeLayout Find() {
    if (sample_.empty()) throw InputError("the file has no links");
    RefuseOtherGraphFormats(sample_, lines_);
    EdgeLayout layout = FirstThatFits();
    std::erase_if(sample_,
                  [&](const NumberedLine& line) { return line.number < layout.header_line; });
    layout.quotes_all_text = QuotesAllText(TextsFrom(0), layout.delimiter);
    StudyOtherColumns(layout);
    return layout;
  }

 private:
  // By the first row below the header.
  void StudyOtherColumns(EdgeLayout& layout) const {
    const std::vector<std::string> row =
        Row(sample_[0].number == layout.header_line ? 1 : 0, layout.delimiter);
    for (std::size_t column = 0; column < std::min(layout.header.size(), row.size()); ++column) {
      const std::string name = Lowercase(layout.header[column]);
      if (name.empty() || column == layout.from || column == layout.to) continue;
      if (name == "type") layout.type = column;
      if (layout.weight || !DecimalMarks::IsNumber(row[column])) continue;
      if (name == "value") layout.weight = column;
      if (layout.other_numbers.empty()) layout.other_numbers = layout.header[column];
    }
  }

  EdgeLayout FirstThatFits() {
    if (auto layout = WithKnownHeader()) return *layout;
    if (auto layout = WithHeaderInComment()) return *layout;
    if (auto layout = WithUnknownHeader()) return *layout;
    return WithoutHeader();
  }

  std::vector<std::string> TextsFrom(std::size_t index) const {
    std::vector<std::string> texts;
    for (; index < sample_.size(); ++index)
      texts.emplace_back(WithoutAttributes(sample_[index].text));
    return texts;
  }

  std::vector<std::string> Row(std::size_t index, char delimiter) const {
    if (index >= sample_.size()) return {};
    return EdgeCells(sample_[index].text, delimiter);
  }

  // A title may hold the words "from" and "to", so a line that is as wide as the next is preferred.
  std::optional<EdgeLayout> WithKnownHeader() {
    for (const bool as_wide_as_next : {true, false}) {
      for (std::size_t index = 0; index < sample_.size(); ++index) {
        for (const char delimiter : kEdgeDelimiters) {
          const std::vector<std::string> header = Row(index, delimiter);
          const auto ends = FindEndColumns(header);
          if (!ends || (as_wide_as_next && header.size() != Row(index + 1, delimiter).size()))
            continue;
          std::vector<EdgeLayout::Title> titles = LinesLikeLinksAbove(index, delimiter);
          // The line may itself be one of the links, such as "v1 v2" below "v0 v1".
          if (!titles.empty() && ends->numbered && !StartsWithTwoNumbers(Row(index + 1, delimiter)))
            return std::nullopt;
          EdgeLayout layout = WithHeaderAt(index, delimiter, *ends);
          layout.titles = std::move(titles);
          return layout;
        }
      }
    }
    return std::nullopt;
  }

  std::vector<EdgeLayout::Title> LinesLikeLinksAbove(std::size_t index, char delimiter) const {
    std::vector<EdgeLayout::Title> found;
    for (std::size_t above = 0; above < index; ++above) {
      const std::vector<std::string> cells = Row(above, delimiter);
      if (cells.size() == Row(index, delimiter).size() || StartsWithTwoNumbers(cells))
        found.push_back({sample_[above].number, cells[0], cells[1]});
    }
    return found;
  }

  std::optional<EdgeLayout> WithHeaderInComment() {
    const std::string_view text =
        std::string_view(comment_.text)
            .substr(std::min(comment_.text.find_first_not_of("#% \t"), comment_.text.size()));
    const char delimiter = DelimiterOfRow(sample_[0].text);
    const std::vector<std::string> row = Row(0, delimiter);
    for (const char in_comment : {delimiter, ',', ' '}) {
      const std::vector<std::string> header = EdgeCells(text, in_comment);
      const auto ends = FindEndColumns(header);
      if (ends && header.size() == row.size() && (!ends->numbered || StartsWithTwoNumbers(row)))
        return WithHeader(comment_.number, header, delimiter, {ends->from, ends->to});
    }
    return std::nullopt;
  }

  std::optional<EdgeLayout> WithUnknownHeader() {
    const char delimiter = DelimiterOfRow(sample_[sample_.size() > 1 ? 1 : 0].text);
    const std::vector<std::string> header = Row(0, delimiter);
    if (header.size() < 2 || std::ranges::any_of(header, DecimalMarks::IsNumber))
      return std::nullopt;
    const auto weight = header.size() > 2 ? FindWeightColumn(header) : std::nullopt;
    if (!weight && !StartsWithTwoNumbers(Row(1, delimiter))) return std::nullopt;
    std::vector<std::size_t> others;
    for (std::size_t column = header[0].empty() ? 1 : 0; column < header.size(); ++column) {
      if (column != weight) others.push_back(column);
    }
    if (others.size() != 2)
      lines_.Refuse(sample_[0].number,
                    "the header does not show which columns hold the nodes; head them from and to");
    EdgeLayout layout = WithHeaderAt(0, delimiter, {others[0], others[1]});
    if (!weight) layout.evidence = EdgeLayout::Evidence::kNumbersBelow;
    return layout;
  }

  EdgeLayout WithHeaderAt(std::size_t index, char delimiter, const EndColumns& ends) {
    EdgeLayout layout = WithHeader(sample_[index].number, Row(index, delimiter), delimiter, ends);
    std::vector<std::string> rows = TextsFrom(index + 1);
    std::erase(rows, sample_[index].text);
    layout.row_names = FindRowNames(sample_[index].text, rows, delimiter);
    if (layout.row_names != RowNames::kNone) {
      for (std::size_t* place : {&layout.width, &layout.from, &layout.to}) ++*place;
      if (layout.weight) ++*layout.weight;
      layout.header.insert(layout.header.begin(), "");
    }
    return layout;
  }

  EdgeLayout WithHeader(std::size_t line, const std::vector<std::string>& header, char delimiter,
                        const EndColumns& ends) {
    EdgeLayout layout;
    layout.delimiter = delimiter;
    layout.header_line = line;
    layout.header = header;
    if (ends.numbered) layout.evidence = EdgeLayout::Evidence::kNumberedNames;
    layout.width = header.size();
    layout.from = ends.from;
    layout.to = ends.to;
    if (header.size() > 2) layout.weight = FindWeightColumn(header);
    for (const std::size_t column : {ends.from, ends.to, layout.weight.value_or(ends.to)}) {
      if (IsNamedTwice(header, column))
        lines_.Refuse(line, "the header names column " + Quoted(header[column]) + " twice");
    }
    return layout;
  }

  EdgeLayout WithoutHeader() {
    EdgeLayout layout;
    layout.delimiter = DelimiterOfRow(sample_[0].text);
    const std::vector<std::string> cells = Row(0, layout.delimiter);
    layout.width = std::max<std::size_t>(cells.size(), 2);
    if (!cells.empty() && IsPartOfATuple(cells[0])) lines_.Refuse(sample_[0].number, kTupleAdvice);
    if (cells.size() == 1 && sample_.size() > 1)
      lines_.Refuse(sample_[0].number,
                    "the row has only 1 cell; if it is a title, put '# ' in front of it");
    if (cells.size() > 2 && (DecimalMarks::IsNumber(cells[2]) || MarksNoValue(cells[2])))
      layout.weight = 2;
    if (const char* doubt = DoubtAbout(cells, layout))
      lines_.Refuse(sample_[0].number,
                    doubt + std::string("; an edge list like this needs a header that names the "
                                        "columns from and to"));
    return layout;
  }

  // Why the first row of a file with no header may not be what it seems, or null.
  const char* DoubtAbout(const std::vector<std::string>& cells, const EdgeLayout& layout) const {
    if (std::ranges::any_of(cells, IsCommonHeading)) return "the row could be a header or a link";
    if (cells.size() > kMostUnnamedColumns) return "the row has over 4 cells";
    if (cells.size() > 2 && layout.delimiter == ' ' && !layout.weight &&
        !StartsWithTwoNumbers(cells))
      return "the row has over two words, so its names may hold spaces";
    if (TextGivesWayToNumbers(layout.delimiter)) return "the row could be a title or a link";
    const std::vector<std::string> words = Row(0, ' ');
    if (layout.delimiter == ',' && words.size() == 3 && cells.size() == 2 && ParseWhole(cells[1]) &&
        words[2].find(',') != std::string::npos && DecimalMarks::IsNumber(words[2]))
      return "the comma could be a delimiter or a decimal mark";
    return nullptr;
  }

  // Whether some rows that start with two words are followed only by rows of numbers.
  bool TextGivesWayToNumbers(char delimiter) const {
    bool numbers = false;
    for (std::size_t index = 0; index < sample_.size(); ++index) {
      const std::vector<std::string> cells = Row(index, delimiter);
      if (index > 0 && StartsWithTwoNumbers(cells)) {
        numbers = true;
      } else if (numbers || cells.size() < 2 || ParseFinite(cells[0]) || ParseFinite(cells[1])) {
        return false;
      }
    }
    return numbers;
  }

  DataLines& lines_;
  NumberedLine comment_;
  std::vector<NumberedLine> sample_;
};

}  // namespace

EdgeLayout FindEdgeLayout(DataLines& lines) {
  bool undirected = false;
  for (NumberedLine comment; lines.Next(); comment = {lines.line(), lines.text()}) {
    const std::string start = Lowercase(Trim(lines.text()).substr(0, 20));
    if (start.starts_with("%%matrixmarket") || start.starts_with("%matrixmarket"))
      return MatrixMarketLayout(lines);
    // As KONECT and SNAP say it.
    undirected |= start.starts_with("% sym") || start.starts_with("# undirected");
    if (lines.is_comment()) continue;
    EdgeLayout layout = EdgeLayoutFinder(lines, std::move(comment)).Find();
    layout.undirected = undirected;
    return layout;
  }
  throw InputError(lines.line() > 1 ? "the file has no links, only comments; if its names start "
                                      "with # or %, add a header that names the columns from and to"
                                    : "the file has no links");
}

bool IsPartOfATuple(std::string_view name) {
  return (name.starts_with('(') && name.find(')') == std::string_view::npos) ||
         (name.starts_with('[') && name.find(']') == std::string_view::npos);
}

std::string_view WithoutAttributes(std::string_view line) {
  const std::size_t last = line.find_last_not_of(' ');
  if (last == std::string_view::npos || line[last] != '}') return line;
  // A name may be in braces too, as GUIDs are, but then no quote follows the brace.
  return line.substr(0, std::min(line.find("{'"), line.find("{}")));
}

void TrimEdgeRow(std::vector<std::string>& cells, char delimiter, std::size_t width) {
  if (delimiter == ' ' && cells.size() > std::max<std::size_t>(width, 2))
    cells.erase(std::find(cells.begin() + 2, cells.end(), "#"), cells.end());
  while (cells.size() > width && cells.back().empty()) cells.pop_back();
}

}  // namespace pdesmas::detail
