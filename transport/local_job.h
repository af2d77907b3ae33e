#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "transport/interrupts.h"

namespace pdesmas::detail {

struct LocalJobEnd {
  // The exit status of mpirun, which is 128 plus the signal if one killed it or a rank.
  int status;
  // Whether a rank has printed an error.
  bool explained;
};

// Runs `ranks` copies of this program on this host under mpirun. Interrupts reach the ranks through
// a relay file, because mpirun would kill them a second after it got a signal.
LocalJobEnd RunLocalMpiJob(std::uint32_t ranks, const std::vector<std::string>& arguments,
                           const Interrupts& interrupts);

}  // namespace pdesmas::detail
