#pragma once

#include <deque>
#include <span>
#include <string>
#include <vector>

#include "core/input/doubtful_lines.h"
#include "core/input/r_tables.h"
#include "core/input/text_file.h"

namespace pdesmas::detail {

// Reads delimited text: it finds the header and the delimiter, then returns the wanted columns of
// each row. Its InputErrors do not say where they arose; the caller adds `line()`.
class Records {
 public:
  // Without a header, `columns` are the names of the first columns.
  Records(std::istream& in, std::span<const std::string> columns, bool has_header)
      : lines_(in), columns_(columns), has_header_(has_header) {}

  // Reads the next row's cells, in the order of `columns`, or returns false at the end. Skips empty
  // rows and anything above the header.
  bool Next(std::vector<std::string>& cells);
  // In place of Next, for a table that may have any of `columns` and others. Returns the cells of
  // the line that names the most, each spelled as in `columns` if it is one of them.
  std::vector<std::string> GuessHeader();
  std::size_t line() const { return failed_to_read_ ? lines_.number() : line_; }
  char delimiter() const { return delimiter_; }
  // Call at the end. Throws an InputError if a row could as well be a comment, or a total.
  void RaiseDoubts(const std::string& path) const;

 private:
  bool LineAt(std::size_t index, std::string& line);
  // Reads the record that starts `index` lines ahead. Returns how many lines it has, or 0 at the
  // end.
  std::size_t Peek(std::size_t index);
  void Drop(std::size_t lines);
  std::size_t CountNamed() const;
  std::size_t CountNamedAt(std::size_t index, char delimiter);
  bool DropLinesAboveHeader();
  void DropMetadata();
  void FindHeader();
  void AdoptHeader(bool header_may_be_lower);
  void AssumeHeader();
  // The next lines that are neither empty nor like comments.
  std::vector<std::string> SampleRows();
  void StudyRows(const std::string& header_line);
  bool SkipComment();

  TextLines lines_;
  std::span<const std::string> columns_;
  bool has_header_;
  std::deque<std::string> ahead_;
  std::size_t bytes_ahead_ = 0;
  std::size_t dropped_ = 0;
  std::size_t line_ = 1;
  bool failed_to_read_ = false;
  char delimiter_ = 0;
  std::vector<std::string> record_;
  std::vector<std::size_t> quoted_;
  std::vector<std::string> header_;
  std::vector<std::size_t> places_;

  // What the first rows show.
  bool quotes_all_text_ = false;
  bool starts_with_numbers_ = false;
  RowNames row_names_ = RowNames::kNone;

  std::size_t rows_ = 0;
  // Of the lines that start with #.
  DoubtfulLines skipped_;
  DoubtfulLines kept_;
  DoubtfulLines totals_;
  bool ends_with_total_ = false;
};

}  // namespace pdesmas::detail
