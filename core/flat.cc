#include "core/flat.h"

#include <bit>

#include "core/text.h"

namespace pdesmas::detail {

static_assert(std::endian::native == std::endian::little);

std::string FormatColumn(const Column& column, const std::byte* value) {
  const std::byte* at = value + column.offset;
  if (column.type == Column::Type::kReal) {
    return FormatNumber(column.size == sizeof(float) ? LoadAs<float>(at) : LoadAs<double>(at));
  }
  std::uint64_t bits = 0;
  std::memcpy(&bits, at, column.size);
  if (column.type == Column::Type::kUnsigned) return std::to_string(bits);
  const std::size_t unused = 64 - 8 * column.size;
  return std::to_string(static_cast<std::int64_t>(bits << unused) >> unused);
}

std::vector<std::string> SplitNames(std::string_view names) {
  std::vector<std::string> result;
  for (const std::string_view name : Split(names, ',')) result.emplace_back(Trim(name));
  return result;
}

}  // namespace pdesmas::detail
