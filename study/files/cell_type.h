#pragma once

#include <array>

#include "core/serial/flat.h"

namespace pdesmas::detail {

// What the cells of a CSV column hold, which their text alone cannot tell. Each type can hold the
// values of those before it.
enum class CellType : std::uint8_t { kBool, kWhole, kReal, kText };

inline CellType CellTypeOf(const Column& column) {
  if (column.is_bool) return CellType::kBool;
  return column.type == Column::Type::kReal ? CellType::kReal : CellType::kWhole;
}

inline const char* NameOf(CellType type) {
  return std::array{"bool", "whole", "real", "text"}.at(static_cast<std::size_t>(type));
}

}  // namespace pdesmas::detail
