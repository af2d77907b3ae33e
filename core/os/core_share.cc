#include "core/os/core_share.h"

#include <algorithm>
#include <cmath>

#include "core/os/control_group.h"
#include "core/os/machine.h"

namespace pdesmas::detail {
namespace {

// Thirds of cores do not add up exactly.
constexpr double kShareRounding = 1e-9;

}  // namespace

CoreShare::CoreShare(std::span<const cpu_set_t> allowed, std::size_t self,
                     std::optional<double> quota) {
  const cpu_set_t& mine = allowed[self];
  for (std::size_t core = 0; core < CPU_SETSIZE; ++core) {
    if (!CPU_ISSET(core, &mine)) continue;
    const auto has_core = [&](const cpu_set_t& cores) { return CPU_ISSET(core, &cores); };
    ++allowed_;
    own_ += 1 / static_cast<double>(std::ranges::count_if(allowed, has_core));
  }
  for (std::size_t rank = 0; rank < allowed.size(); ++rank) {
    cpu_set_t both{};
    CPU_AND(&both, &mine, &allowed[rank]);
    if (CPU_EQUAL(&mine, &allowed[rank])) {
      ++alike_;
      if (rank < self) ++before_;
    } else if (CPU_COUNT(&both) > 0) {
      overlapped_ = true;
    }
  }
  // A quota is rounded up, as a thread can still use part of a core.
  const double part = std::ceil(quota.value_or(HUGE_VAL)) / static_cast<double>(allowed.size());
  if (part < own_ - kShareRounding) quota_ = part;
}

CoreShare CoreShare::OfLoneRank() {
  const cpu_set_t allowed = AllowedCores();
  return {{&allowed, 1}, 0, ControlGroupQuota()};
}

std::uint32_t CoreShare::cores() const {
  return std::max(1U, static_cast<std::uint32_t>(quota_.value_or(own_) + kShareRounding));
}

std::uint32_t CoreShare::Sharers(std::uint32_t threads) const {
  return static_cast<std::uint32_t>(std::ceil(threads / own_ - kShareRounding));
}

// The operating system tends to put threads that wake each other on one core. So if the workers
// divide evenly among the cores, each is bound to one. Under a quota the cores serve other programs
// too, and a bound worker could not move away from them.
std::optional<std::uint32_t> CoreShare::CoreFor(std::uint32_t thread, std::uint32_t threads) const {
  if (overlapped_ || quota_ || threads * alike_ % allowed_ != 0) return std::nullopt;
  return (before_ * threads + thread) % allowed_;
}

}  // namespace pdesmas::detail
