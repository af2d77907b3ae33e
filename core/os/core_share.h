#pragma once

#include <sched.h>

#include <cstdint>
#include <optional>
#include <span>

namespace pdesmas::detail {

// The part of a host's cores that falls to one of its ranks. `threads` is the number in each rank.
class CoreShare {
 public:
  // `allowed` has the cores that each rank of the host may run on, and `self` is an index into it.
  // `quota` is the cores' worth of processor time that they may use together.
  CoreShare(std::span<const cpu_set_t> allowed, std::size_t self, std::optional<double> quota);
  // The share of a process that is the only rank on its host.
  static CoreShare OfLoneRank();

  // How many threads the rank can keep running. At least 1.
  std::uint32_t cores() const;
  // The most workers on one core.
  std::uint32_t Sharers(std::uint32_t threads) const;
  // Which of the rank's allowed cores to bind a worker to, if any.
  std::optional<std::uint32_t> CoreFor(std::uint32_t thread, std::uint32_t threads) const;

 private:
  std::uint32_t allowed_ = 0;
  // The allowed cores, each divided by the number of ranks that may run on it.
  double own_ = 0;
  // The rank's part of the quota, if that is less than `own_`.
  std::optional<double> quota_;
  // The ranks that have the same cores as this one, and how many of them come before it.
  std::uint32_t alike_ = 0;
  std::uint32_t before_ = 0;
  // Whether some rank has part of these cores, or has others too.
  bool overlapped_ = false;
};

}  // namespace pdesmas::detail
