#pragma once

#include "study/config/request.h"

namespace pdesmas::detail {

// The columns of a file of points: a table with a row for each point, or a TOML file with [points].
// `types` are the names that its header may have. Throws an InputError.
std::vector<SweepAxis> ReadPointTable(const Given& file, const SweptTypes& types);

}  // namespace pdesmas::detail
