// Recognises the columns of an edge list by their names.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pdesmas::detail {

struct EndColumns {
  std::size_t from = 0;
  std::size_t to = 1;
  // Whether the names are such as node1 and node2, which could also be those of nodes.
  bool numbered = false;
};

std::optional<EndColumns> FindEndColumns(const std::vector<std::string>& header);
std::optional<std::size_t> FindWeightColumn(const std::vector<std::string>& header);
// Whether another column has the same name as this one.
bool IsNamedTwice(const std::vector<std::string>& header, std::size_t column);

}  // namespace pdesmas::detail
