#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace pdesmas::detail {

// Splits a row into trimmed cells, with quotes as in RFC 4180. If the delimiter is a space, any run
// of spaces and tabs delimits. A quoted cell may span lines, which `next_line` supplies until it
// returns false. Throws an InputError for a misplaced quote. If `quoted` is given, it gets the
// places of the cells that have quotes.
void SplitCells(std::string_view line, char delimiter,
                const std::function<bool(std::string&)>& next_line, std::vector<std::string>& cells,
                std::vector<std::size_t>* quoted = nullptr);

// The cells of one line, for trying out a delimiter. There are none if a quote is misplaced.
std::vector<std::string> TrySplit(std::string_view line, char delimiter,
                                  std::vector<std::size_t>* quoted = nullptr);

}  // namespace pdesmas::detail
