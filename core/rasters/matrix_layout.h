// Works out from its first lines how a plain matrix is laid out.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/input/data_lines.h"

namespace pdesmas::detail {

struct MatrixLayout {
  // What shows that the first column holds the names of the rows.
  enum class RowNames : std::uint8_t { kNone, kByHeader, kByBeingText };

  char delimiter = ';';
  // The last line of the titles and the header, or 0.
  std::size_t header_line = 0;
  // The number of cells in a row, with its name.
  std::size_t width = 1;
  RowNames row_names = RowNames::kNone;
};

// `lines` is at the first line that is no comment.
MatrixLayout FindMatrixLayout(DataLines& lines);

// Throws an InputError for the first line of a format whose header could pass for a title.
void RefuseOtherRasterFormats(std::string_view first_line);

// Whether the cell is a name or a title, and not a value that is missing or badly written.
bool IsMatrixLabel(std::string_view cell);

}  // namespace pdesmas::detail
