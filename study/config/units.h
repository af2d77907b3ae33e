#pragma once

#include "core/clock.h"
#include "core/input/parameters.h"

namespace pdesmas::detail {

// Parsers for quantities with units. Each throws an InputError that shows the accepted forms.
std::uint64_t CheckedSize(const std::string& name, const Given& given);
// 90, 90s, 45m, 12h, 2d or 11:50:00.
Seconds CheckedDuration(const std::string& name, const Given& given);

}  // namespace pdesmas::detail
