#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/edge_lists/edge_layout.h"
#include "core/input/data_lines.h"

namespace pdesmas::detail {

// One pass over the rows of an edge list, as text. A row that does not fit the layout is an
// InputError.
class EdgeRows {
 public:
  EdgeRows(DataLines& lines, const EdgeLayout& layout) : lines_(lines), layout_(layout) {}

  // Moves to the next row, or returns false at the end.
  bool Next();
  const std::string& from() const { return (*cells_)[layout_.from]; }
  const std::string& to() const { return (*cells_)[layout_.to]; }
  std::optional<std::string_view> weight() const;
  // What networkx writes after the link.
  std::string_view attributes() const { return attributes_; }
  bool undirected() const;
  // For `from()` or `to()`.
  bool HasQuotes(const std::string& name) const;

  // The lines so far that start with # or %, but have the cells of a link. The first are such as
  // "#a,b". The second are such as "# a,b", and are below the header or the first link.
  const DoubtfulLines& marked() const { return marked_; }
  const DoubtfulLines& spaced() const { return spaced_; }

 private:
  bool IsComment();
  void SplitRow();
  bool Fits(const std::vector<std::string>& cells) const;
  bool HoldsNoLink() const;
  void CheckRow() const;

  DataLines& lines_;
  const EdgeLayout& layout_;
  std::vector<std::string>* cells_ = nullptr;
  std::string_view attributes_;
  std::vector<std::size_t> quoted_;
  bool below_preamble_ = layout_.header_line > 0;
  DoubtfulLines marked_;
  DoubtfulLines spaced_;
};

}  // namespace pdesmas::detail
