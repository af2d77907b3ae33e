#pragma once

#include <cstdint>

namespace pdesmas::detail {

// The cores that this process may run on.
std::uint32_t AvailableCores();
std::uint64_t PeakResidentBytes();

}  // namespace pdesmas::detail
