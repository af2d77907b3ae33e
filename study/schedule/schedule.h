// The ways to spread many runs over the workers, after Bononi, Bracuto, D'Angelo and Donatiello,
// "Concurrent Replication of Parallel and Distributed Simulations". All give the same recordings.
#pragma once

#include <array>

#include "study/schedule/workload.h"
#include "transport/job.h"

namespace pdesmas::detail {

enum class Schedule : std::uint8_t {
  kMrip,        // whole sequential runs, side by side
  kSerial,      // parallel runs, one after another
  kConcurrent,  // CR-PADS: several parallel runs at once, on the same workers and channels
};
inline constexpr std::array<const char*, 3> kScheduleNames = {"mrip", "serial", "concurrent"};

// How a batch's runs are spread over the workers.
struct Allocation {
  Schedule schedule = Schedule::kMrip;
  // In each rank.
  std::uint32_t threads = 1;
  // How many runs the concurrent schedule keeps going.
  std::uint32_t at_once = 1;
  // Under the serial schedule: whether each run finds out how many of the threads pay.
  bool tunes_threads = false;

  std::optional<std::uint32_t> FixedThreads() const {
    return tunes_threads ? std::nullopt : std::optional(threads);
  }
};

// What the user has asked for, if anything.
struct AllocationOptions {
  std::optional<Schedule> schedule{};
  std::optional<std::uint32_t> threads{};
  std::optional<std::uint32_t> at_once{};
};

// Both are collectives. ChooseAllocation estimates the needs of all runs from the first run.
Allocation ChooseAllocation(const AllocationOptions& options, const Workload& workload, Job& job);
void RunAll(const Workload& workload, const Allocation& allocation, Job& job);

}  // namespace pdesmas::detail
