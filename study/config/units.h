#pragma once

#include "core/clock.h"
#include "core/input/parameters.h"

namespace pdesmas::detail {

// Each throws an InputError that shows the forms that it takes.
// 512M, 1.5GiB or 1000000. The units are powers of 1024.
std::uint64_t CheckedSize(const std::string& name, const Given& given);
// 90, 90s, 45m, 12h, 2d or 11:50:00.
Seconds CheckedDuration(const std::string& name, const Given& given);

}  // namespace pdesmas::detail
