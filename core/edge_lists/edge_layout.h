// Works out from its first lines how an edge list is laid out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/input/data_lines.h"
#include "core/input/doubtful_lines.h"
#include "core/input/r_tables.h"

namespace pdesmas::detail {

struct EdgeLayout {
  // What shows that a line is the header. With the last two it could also be a link, which only the
  // names in the rest of the file can rule out.
  enum class Evidence : std::uint8_t { kKnownNames, kNumberedNames, kNumbersBelow };

  // What the size line of a Matrix Market file declares.
  struct Declared {
    std::int64_t nodes = 0;
    std::int64_t rows = 0;
  };

  // A line above the header that has the cells of a link.
  struct Title {
    std::size_t line;
    std::string from;
    std::string to;
  };

  char delimiter = ' ';
  // The header's line, or the size line. The links come after it. 0 if there is neither.
  std::size_t header_line = 0;
  std::vector<std::string> header;
  Evidence evidence = Evidence::kKnownNames;
  std::optional<Declared> declared;
  RowNames row_names = RowNames::kNone;
  bool quotes_all_text = false;
  // Whether a line such as "#a b" is a link, and no comment.
  bool names_may_start_like_comments = false;
  std::vector<Title> titles;
  // Whether the file says that each link stands for both directions.
  bool undirected = false;
  // The heading of a column of numbers that is not taken for the weight, if there is one.
  std::string other_numbers;

  // The number of cells in a row, and the places of those that matter.
  std::size_t width = 2;
  std::size_t from = 0;
  std::size_t to = 1;
  std::optional<std::size_t> weight;
  // Gephi's column, which says Directed or Undirected.
  std::optional<std::size_t> type;
};

EdgeLayout FindEdgeLayout(DataLines& lines);

// As networkx names the nodes of a grid, `(0, 1)`, which a comma or a space would divide.
bool IsPartOfATuple(std::string_view name);
inline constexpr const char* kTupleAdvice =
    "a node's name is a tuple with a delimiter in it; write the file with semicolons or tabs, or "
    "number the nodes";

// The line up to the {...} in which networkx writes a link's attributes.
std::string_view WithoutAttributes(std::string_view line);

// Drops a comment at the end of a row that spaces delimit, and empty cells beyond `width`.
void TrimEdgeRow(std::vector<std::string>& cells, char delimiter, std::size_t width);

}  // namespace pdesmas::detail
