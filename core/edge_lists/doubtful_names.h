#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "core/input/data_lines.h"
#include "core/input/doubtful_lines.h"

namespace pdesmas::detail {

// Finds the names of an edge list that may be slips: two spellings of one name, or a word among
// numbers. Either changes the graph, yet either may be meant.
class DoubtfulNames {
 public:
  // Call it once for each name, which must outlive this.
  void Add(std::string_view name, bool is_number, bool has_quotes, std::size_t line);
  // A few words without quotes among numbers are refused, as they would renumber every node. The
  // rest is read as it is written, with a warning.
  void Raise(const std::string& path, DataLines& lines) const;

 private:
  // By the hash of the name's folded form.
  std::unordered_map<std::size_t, std::string_view> spellings_;
  DoubtfulLines alike_;
  std::string first_alike_;
  std::size_t numbers_ = 0;
  DoubtfulLines words_;
  std::string_view first_word_;
  bool words_have_quotes_ = false;
};

}  // namespace pdesmas::detail
