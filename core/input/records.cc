#include "core/input/records.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/errors.h"
#include "core/input/cells.h"
#include "core/input/data_lines.h"
#include "core/input/decimal_marks.h"
#include "core/input/spelling.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostLinesAboveHeader = 100;
// Bytes charged for each buffered line on top of its text, so that empty lines count too.
constexpr std::size_t kCostOfALine = 32;
// A semicolon comes first, so that a table of one column may have decimal commas.
constexpr std::string_view kDelimiters = ";,\t| ";

// "Wolf Gain" and "# wolf_gain" are one name.
std::string PlainName(std::string_view name) {
  std::string plain = Lowercase(Trim(name.substr(name.starts_with('#') ? 1 : 0)));
  std::ranges::replace(plain, ' ', '_');
  return plain;
}

// Drops empty cells beyond `width`, and returns whether the row then has that width.
bool TrimRow(std::vector<std::string>& cells, std::size_t width) {
  while (cells.size() > width && cells.back().empty()) cells.pop_back();
  return cells.size() == width;
}

}  // namespace

bool Records::LineAt(std::size_t index, std::string& line) {
  if (index < ahead_.size()) {
    line = ahead_[index];
    return true;
  }
  failed_to_read_ = true;
  const bool found = bytes_ahead_ <= TextLines::kLongestLine && lines_.Next(line);
  failed_to_read_ = false;
  if (found) bytes_ahead_ += ahead_.emplace_back(line).size() + kCostOfALine;
  return found;
}

void Records::Drop(std::size_t lines) {
  for (dropped_ += lines; lines > 0; --lines, ahead_.pop_front())
    bytes_ahead_ -= ahead_.front().size() + kCostOfALine;
}

std::size_t Records::Peek(std::size_t index) {
  std::string line;
  std::size_t next_index = index + 1;
  record_.clear();
  if (!LineAt(index, line)) return 0;
  // Where spaces delimit, a # in front of the header is no cell.
  if (delimiter_ == ' ' && line.starts_with("# ") && header_.empty()) line.erase(0, 2);
  SplitCells(
      line, delimiter_, [&](std::string& next) { return LineAt(next_index++, next); }, record_,
      &quoted_);
  return next_index - index;
}

std::size_t Records::CountNamed() const {
  std::vector<std::string> names(record_.size());
  std::ranges::transform(record_, names.begin(), PlainName);
  return static_cast<std::size_t>(std::ranges::count_if(columns_, [&](const std::string& column) {
    return std::ranges::count(names, PlainName(column)) > 0;
  }));
}

std::size_t Records::CountNamedAt(std::size_t index, char delimiter) {
  delimiter_ = delimiter;
  try {
    Peek(index);
  } catch (const InputError&) {
    if (failed_to_read_) throw;
    return 0;  // a title may hold stray quotes
  }
  return CountNamed();
}

// A line of metadata may name the columns too, as in TNTP's files. The header is then a later line
// that does, with nothing like a row in between.
void Records::DropMetadata() {
  char own = delimiter_;
  std::string line;
  for (std::size_t index = 1; index <= kMostLinesAboveHeader && LineAt(index, line); ++index) {
    std::vector<std::string> header = TrySplit(ahead_.front(), own);
    std::vector<std::string> cells = TrySplit(line, own);
    while (header.size() > 1 && header.back().empty()) header.pop_back();
    const bool fits = TrimRow(cells, header.size());
    std::erase(cells, "");
    const bool like_a_row = !StartsLikeAComment(line) && !cells.empty() &&
                            ((fits && cells.size() >= std::min<std::size_t>(header.size(), 2)) ||
                             DecimalMarks::IsNumber(cells[0]));
    if (like_a_row && columns_.size() == 1) break;
    const auto* named = std::ranges::find_if(kDelimiters, [&](char delimiter) {
      return !StartsLikeAComment(line) && CountNamedAt(index, delimiter) == columns_.size() &&
             std::ranges::none_of(record_, DecimalMarks::IsNumber);
    });
    if (named != kDelimiters.end()) {
      own = *named;
      Drop(std::exchange(index, 0));
    } else if (like_a_row) {
      break;
    }
  }
  delimiter_ = own;
}

// The header is the first line that names every column. If there is none, the error points at the
// line that names the most. Returns whether there were more lines than it could look at.
bool Records::DropLinesAboveHeader() {
  std::tuple<std::size_t, std::size_t, char> best{0, 0, ','};
  auto& [most_named, best_index, best_delimiter] = best;
  std::string line;
  for (std::size_t index = 0;
       index <= kMostLinesAboveHeader && most_named < columns_.size() && LineAt(index, line);
       ++index) {
    for (const char delimiter : kDelimiters) {
      if (const std::size_t named = CountNamedAt(index, delimiter); named > most_named)
        best = {named, index, delimiter};
    }
  }
  const bool header_may_be_lower = LineAt(kMostLinesAboveHeader + 1, line);
  delimiter_ = best_delimiter;
  Drop(best_index);
  if (most_named == columns_.size() && most_named > 0) DropMetadata();
  line_ = dropped_ + 1;
  return header_may_be_lower;
}

std::vector<std::string> Records::GuessHeader() {
  DropLinesAboveHeader();
  if (ahead_.empty()) throw InputError("the file is empty");
  Peek(0);
  for (std::string& cell : record_) {
    if (std::ranges::count(columns_, cell) > 0) continue;
    const auto column = std::ranges::find(columns_, PlainName(cell), PlainName);
    if (column != columns_.end()) cell = *column;
  }
  return record_;
}

void Records::FindHeader() {
  const bool header_may_be_lower = DropLinesAboveHeader();
  if (ahead_.empty())
    throw InputError("the file is empty; it needs the header " + Join(columns_, ","));
  const std::string header_line = ahead_.front();
  Drop(Peek(0));
  AdoptHeader(header_may_be_lower);
  StudyRows(header_line);
}

void Records::AdoptHeader(bool header_may_be_lower) {
  header_ = record_;
  while (header_.size() > 1 && header_.back().empty()) header_.pop_back();
  std::vector<std::string> names(header_.size());
  std::ranges::transform(header_, names.begin(), PlainName);
  for (const std::string& column : columns_) {
    const auto count = std::ranges::count(names, PlainName(column));
    if (count > 1) throw InputError("the header names column " + Quoted(column) + " twice");
    if (count == 0)
      throw InputError("the header has no column " + Quoted(column) + "; it needs " +
                       Join(columns_, ",") +
                       (header_may_be_lower ? ", with at most 100 lines above it" : ""));
    places_.push_back(
        static_cast<std::size_t>(std::ranges::find(names, PlainName(column)) - names.begin()));
  }
}

// The first row that is not like a comment shows the delimiter and the width.
void Records::AssumeHeader() {
  std::vector<std::string> rows = SampleRows();
  if (rows.empty()) rows.assign(ahead_.begin(), ahead_.end());
  if (rows.empty()) throw InputError("the file is empty");
  const auto* found = std::ranges::find_if(kDelimiters, [&](char delimiter) {
    return TrySplit(rows[0], delimiter).size() >= std::max<std::size_t>(columns_.size(), 2);
  });
  delimiter_ = found != kDelimiters.end() ? *found : kDelimiters[0];
  header_.assign(columns_.begin(), columns_.end());
  header_.resize(std::max(header_.size(), TrySplit(rows[0], delimiter_).size()));
  places_.resize(columns_.size());
  std::iota(places_.begin(), places_.end(), 0);
  StudyRows("");
}

std::vector<std::string> Records::SampleRows() {
  constexpr std::size_t kMostRows = 100;
  constexpr std::size_t kEnoughBytes = std::size_t{1} << 20;
  std::vector<std::string> rows;
  std::size_t bytes = 0;
  std::string line;
  for (std::size_t index = 0;
       rows.size() < kMostRows && bytes < kEnoughBytes && LineAt(index, line); ++index) {
    bytes += line.size() + kCostOfALine;
    if (line.find_first_not_of(kDelimiters) != std::string::npos && !StartsLikeAComment(line))
      rows.push_back(line);
  }
  return rows;
}

void Records::StudyRows(const std::string& header_line) {
  std::vector<std::string> rows = SampleRows();
  std::erase(rows, header_line);
  if (has_header_ && !StartsLikeAComment(header_line))
    row_names_ = FindRowNames(header_line, rows, delimiter_);
  starts_with_numbers_ = !rows.empty() && std::ranges::all_of(rows, [&](const std::string& row) {
    const std::vector<std::string> cells = TrySplit(row, delimiter_);
    return cells.empty() || DecimalMarks::IsNumber(cells[0]);
  });
  rows.push_back(header_line);
  quotes_all_text_ = QuotesAllText(rows, delimiter_);
}

// A # may also begin a hashtag or a colour, so a line that could be a row is never skipped in
// silence. Returns whether the next line was a comment.
bool Records::SkipComment() {
  if (std::string line; ahead_.empty() && !LineAt(0, line)) return false;
  if (!StartsLikeAComment(ahead_.front())) return false;
  const std::string_view line = Trim(ahead_.front());
  std::vector<std::string> cells = TrySplit(line, delimiter_);
  const bool fits = cells.size() >= header_.size() && TrimRow(cells, header_.size());
  const bool alone = std::ranges::count(cells, "") + 1 == std::ssize(cells) && header_.size() > 1;
  const bool spaced = line.starts_with("# ") || (line == "#" && header_.size() > 1);
  if (cells == header_ || (!starts_with_numbers_ && !line.starts_with('#'))) return false;
  if (!starts_with_numbers_ && !spaced && (fits || !alone)) {
    kept_.Add(line_);
    return false;
  }
  if (fits && !alone && (!spaced || (!starts_with_numbers_ && delimiter_ != ' ')))
    skipped_.Add(line_);
  Drop(1);
  return true;
}

bool Records::Next(std::vector<std::string>& cells) {
  if (header_.empty()) has_header_ ? FindHeader() : AssumeHeader();
  const std::size_t first = row_names_ == RowNames::kNone ? 0 : 1;
  bool fits = false;
  // The header comes again where two files were joined.
  do {
    do line_ = dropped_ + 1;
    while (SkipComment());
    const std::size_t lines = Peek(0);
    if (lines == 0) return false;
    Drop(lines);
    fits = TrimRow(record_, first + header_.size());
  } while (std::ranges::all_of(record_, &std::string::empty) || record_ == header_);
  if (!fits) {
    const bool commas_to_blame = delimiter_ == ',' && record_.size() > header_.size();
    throw InputError("the row has " + Counted(record_.size(), "cell") +
                     (has_header_ ? " but the header has " : " but needs ") +
                     std::to_string(header_.size()) + (first > 0 ? ", after the row's name" : "") +
                     (commas_to_blame ? "; a cell with a comma in it needs quotes" : ""));
  }
  ++rows_;
  ends_with_total_ = LabelsATotal(*std::ranges::find_if_not(record_, &std::string::empty));
  if (ends_with_total_) totals_.Add(line_);
  if (quotes_all_text_) EmptyEachBareNa(record_, quoted_);
  cells.resize(places_.size());
  for (std::size_t i = 0; i < places_.size(); ++i) cells[i] = record_[first + places_[i]];
  return true;
}

void Records::RaiseDoubts(const std::string& path) const {
  if (rows_ == 0) InputWatch::Warn(path + ": the table has no rows");
  WarnOfRowNames(path, row_names_);
  skipped_.Warn(path, DoubtfulLines::kSkipped);
  // If all rows start with #, it is plainly part of the data.
  if (kept_.count > 0 && (kept_.count < rows_ || rows_ == 1))
    throw InputError(kept_.Describe(path, DoubtfulLines::kEither));
  // A label that comes again is a category.
  if (ends_with_total_ && totals_.count == 1 && rows_ > 1)
    throw InputError(totals_.Describe(
        path, "this looks like a total of the rows above; delete it, or if it is data move it up"));
}

}  // namespace pdesmas::detail
