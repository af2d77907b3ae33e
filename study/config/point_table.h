#pragma once

#include "study/config/request.h"

namespace pdesmas::detail {

// The columns of a file of points: a table with a row for each point, or a TOML file with [points].
// `types` are those of the names that are known. Throws an InputError.
std::vector<SweepAxis> ReadPointTable(const Given& file, const SweptTypes& types);

}  // namespace pdesmas::detail
