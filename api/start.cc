#include "api/start.h"

#include <string>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas {

void Start::RequireSizeOf(detail::StoreId field, const std::string& path) const {
  const detail::StoreSpec& spec = port_.definition.store(field);
  const detail::Coordinates size = detail::ToCoordinates(RasterSize(path), 1);
  if (size == spec.geometry.extent) return;
  const auto words = [](const detail::Coordinates& extent) {
    return detail::Counted(static_cast<std::uint64_t>(extent[0]), "column") + " and " +
           detail::Counted(static_cast<std::uint64_t>(extent[1]), "row");
  };
  throw InputError(path + ": the raster has " + words(size) + ", but the field " +
                   detail::Quoted(spec.name) + " has " + words(spec.geometry.extent));
}

void Start::RequireFitting(detail::StoreId field, double value, bool is_bool) const {
  const detail::StoreSpec& spec = port_.definition.store(field);
  if (is_bool ? value == 0 || value == 1 : detail::ColumnHolds(spec.columns.front(), value)) return;
  throw InputError("the field " + detail::Quoted(spec.name) + " cannot hold the value " +
                   detail::FormatNumber(value));
}

}  // namespace pdesmas
