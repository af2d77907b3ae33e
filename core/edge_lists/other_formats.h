#pragma once

#include <span>

#include "core/input/data_lines.h"

namespace pdesmas::detail {

// Throws an InputError that names the format, if these first lines of data are of a graph that is
// no edge list. Some such files could pass for one.
void RefuseOtherGraphFormats(std::span<const NumberedLine> sample, DataLines& lines);

}  // namespace pdesmas::detail
