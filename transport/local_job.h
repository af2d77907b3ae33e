#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "transport/interrupts.h"

namespace pdesmas::detail {

// Runs `ranks` copies of this program on this host under mpirun, and returns its exit status.
// Interrupts reach the ranks through a relay file, because mpirun would kill them a second after it
// got a signal.
int RunLocalMpiJob(std::uint32_t ranks, const std::vector<std::string>& arguments,
                   const Interrupts& interrupts);

}  // namespace pdesmas::detail
