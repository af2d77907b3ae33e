#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/input/text_file.h"

namespace pdesmas::detail {

// Whether the cell is a usual mark for a missing value, such as NA or NaN, or is empty.
bool MarksNoValue(std::string_view cell);

// Whether the line starts with # or %, other than in a spreadsheet's error such as #N/A. Excel's
// line sep=; is a comment too.
bool StartsLikeAComment(std::string_view line);

struct NumberedLine {
  std::size_t number = 0;
  std::string text;
};

// One pass over the lines of a file that need not have a header, such as an edge list or a raster.
class DataLines {
 public:
  // Calls `read` with the file's lines. An error comes out as an InputError with the file and the
  // current line in front.
  static void Read(const std::string& path, const std::function<void(DataLines&)>& read);

  // Moves to the next line that holds more than spaces, or returns false at the end.
  bool Next();
  // The same, but also passes over comments.
  bool NextData();
  // The current line and some of the data lines after it, from which to work out a file's layout.
  std::vector<NumberedLine> Sample();

  const std::string& text() const { return text_; }
  std::size_t line() const { return line_ > 0 ? line_ : lines_.number(); }
  bool is_comment() const { return StartsLikeAComment(text_); }

  // The cells of `row`, which is all or part of the current line. A quoted cell may take in further
  // lines. The next call overwrites the result.
  std::vector<std::string>& Split(std::string_view row, char delimiter,
                                  std::vector<std::size_t>* quoted = nullptr);
  // Whether it did take in further lines.
  bool spans_lines() const { return lines_.number() > line_; }

  // Throws an InputError about an earlier line.
  [[noreturn]] void Refuse(std::size_t line, const std::string& cause);

 private:
  explicit DataLines(std::istream& in) : lines_(in) {}

  TextLines lines_;
  std::string text_;
  // 0 while a line is being read, and at the end.
  std::size_t line_ = 0;
  std::vector<std::string> cells_;
};

}  // namespace pdesmas::detail
