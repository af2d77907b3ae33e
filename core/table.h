#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pdesmas {

// One row of a table. A cell that does not hold what is asked for is an InputError.
class Row {
 public:
  Row(std::span<const std::string> columns, std::span<const std::string> cells)
      : columns_(columns), cells_(cells) {}

  const std::string& Text(std::string_view column) const;
  double Real(std::string_view column) const;
  std::int64_t Whole(std::string_view column) const;

 private:
  std::span<const std::string> columns_;
  std::span<const std::string> cells_;
};

// Streams a CSV file whose header names at least `columns`, in any order and case. An error that
// `visit` throws comes out as an InputError with the file and the line in front.
void ReadTable(const std::string& path, const std::vector<std::string>& columns,
               const std::function<void(const Row&)>& visit);

}  // namespace pdesmas
