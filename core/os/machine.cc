#include "core/os/machine.h"

#include <sched.h>

#include <algorithm>
#include <thread>

namespace pdesmas::detail {

cpu_set_t AllowedCores() {
  cpu_set_t allowed{};
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return allowed;
  const std::size_t cores = std::max(1U, std::thread::hardware_concurrency());
  for (std::size_t core = 0; core < cores; ++core) CPU_SET(core, &allowed);
  return allowed;
}

// Binding only helps speed, so failure is harmless.
CoreBinding::CoreBinding(std::uint32_t index) {
  if (sched_getaffinity(0, sizeof allowed_, &allowed_) != 0) return;
  cpu_set_t one{};
  for (std::size_t core = 0, seen = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &allowed_) && seen++ == index) CPU_SET(core, &one);
  }
  sched_setaffinity(0, sizeof one, &one);
}

CoreBinding::~CoreBinding() { sched_setaffinity(0, sizeof allowed_, &allowed_); }

}  // namespace pdesmas::detail
