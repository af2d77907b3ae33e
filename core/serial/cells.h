// Any serialisable value as a row of a table. Each number and string has a cell, and so has each
// part whose size varies, so all values of one type have the same columns.
#pragma once

#include <limits>
#include <memory>

#include "json_text.h"

namespace pdesmas::detail {

struct TableColumn {
  enum class Form : std::uint8_t { kNumber, kString, kJson };
  Form form;
  // The name, and for a number its type.
  Column column;
};

struct TableCell {
  std::string text;
  double number = std::numeric_limits<double>::quiet_NaN();
};

template <class T>
concept VariesInSize = Container<T> || Optional<T> || Variant<T> || std::same_as<T, Buffer> ||
                       (EigenMatrix<T> && static_cast<int>(T::SizeAtCompileTime) < 0);

template <class T>
concept OptionalNumber = Optional<T> && std::is_arithmetic_v<typename T::value_type>;

template <class T>
void AddTableColumns(const T& value, const std::string& name, std::vector<TableColumn>& columns) {
  using Form = TableColumn::Form;
  if constexpr (Scalar<T>) {
    columns.push_back({Form::kNumber, ScalarColumn<T>(name)});
  } else if constexpr (Duration<T>) {
    detail::AddTableColumns(value.count(), name, columns);
  } else if constexpr (OptionalNumber<T>) {
    columns.push_back({Form::kNumber, ScalarColumn<typename T::value_type>(name)});
  } else if constexpr (VariesInSize<T>) {
    columns.push_back({CharacterString<T> ? Form::kString : Form::kJson, {name}});
  } else {
    std::size_t index = 0;
    ForEachPart(value, [&](const auto& part) {
      detail::AddTableColumns(part, PartName<T>(name, index++), columns);
    });
  }
}

template <class T>
void AddTableCells(const T& value, std::vector<TableCell>& cells) {
  if constexpr (Scalar<T>) {
    const Column column = ScalarColumn<T>();
    const std::byte* bytes = BytesOf(value).data();
    cells.push_back({FormatColumn(column, bytes), ColumnValue(column, bytes)});
  } else if constexpr (Duration<T>) {
    detail::AddTableCells(value.count(), cells);
  } else if constexpr (CharacterString<T>) {
    cells.push_back({std::string(std::string_view(value))});
  } else if constexpr (Optional<T>) {
    cells.push_back({value ? detail::JsonText(*value) : ""});
    if constexpr (OptionalNumber<T>) {
      if (value) cells.back().number = static_cast<double>(*value);
    }
  } else if constexpr (VariesInSize<T>) {
    cells.push_back({detail::JsonText(value)});
  } else {
    ForEachPart(value, [&](const auto& part) { detail::AddTableCells(part, cells); });
  }
}

// The columns of one type, and the cells of a serialised value of it.
struct TableForm {
  void (*add_columns)(std::vector<TableColumn>& columns) = nullptr;
  void (*add_cells)(Bytes serialised, std::vector<TableCell>& cells) = nullptr;
};

// The values are on the heap, as one may be larger than the stack.
template <class T>
TableForm TableFormOf() {
  return {[](std::vector<TableColumn>& columns) {
            detail::AddTableColumns(*std::make_unique<T>(), Described<T> ? "" : "state", columns);
          },
          [](Bytes serialised, std::vector<TableCell>& cells) {
            const auto value = std::make_unique<T>();
            Reader in(serialised);
            Decode(in, *value);
            detail::AddTableCells(*value, cells);
          }};
}

}  // namespace pdesmas::detail
