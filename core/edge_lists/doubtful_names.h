#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "core/input/doubtful_lines.h"

namespace pdesmas::detail {

// Finds the names of an edge list that may be slips: two spellings of one name, or a word among
// numbers. Either changes the graph, yet either may be meant.
class DoubtfulNames {
 public:
  // Call it once for each name, which must outlive this.
  void Add(std::string_view name, bool is_number, std::size_t line);
  void Warn(const std::string& path) const;

 private:
  // By the hash of the name's folded form.
  std::unordered_map<std::size_t, std::string_view> spellings_;
  DoubtfulLines alike_;
  std::string first_alike_;
  std::size_t numbers_ = 0;
  DoubtfulLines words_;
  std::string_view first_word_;
};

}  // namespace pdesmas::detail
