#pragma once

#include <cstdint>

namespace pdesmas::testing {

// How often code of this project has read a real clock on this thread.
std::uint64_t RealClockReads();

}  // namespace pdesmas::testing
