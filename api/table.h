#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace pdesmas {

namespace detail {
class Table;
}

// One row of a table. A cell that is empty, or does not hold what is asked for, is an InputError.
class Row {
 public:
  // Whether the cell holds anything.
  bool Has(std::string_view column) const { return !Cell(column).empty(); }
  const std::string& Text(std::string_view column) const;
  double Real(std::string_view column) const;
  std::int64_t Whole(std::string_view column) const;

 private:
  friend detail::Table;
  explicit Row(detail::Table& table) : table_(table) {}
  const std::string& Cell(std::string_view column) const;

  detail::Table& table_;
};

// Calls `visit` for each row of a table whose header names at least `columns`. It accepts the
// formats in which people and spreadsheets save tables. An error that `visit` throws comes out as
// an InputError with the file and the line in front.
void ReadTable(const std::string& path, const std::vector<std::string>& columns,
               const std::function<void(const Row&)>& visit);
// The same for a table with no header. `columns` gives names to its first columns, in order.
void ReadTableWithoutHeader(const std::string& path, const std::vector<std::string>& columns,
                            const std::function<void(const Row&)>& visit);

}  // namespace pdesmas
