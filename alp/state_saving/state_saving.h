#pragma once

#include <array>

#include "api/detail/definition.h"
#include "core/clock.h"
#include "core/input/parameters.h"

namespace pdesmas::detail {

// How agents' private state is put back after a rollback. None of it changes a result.
struct StateSaving {
  enum class Mode : std::uint8_t { kCopy, kPeriodic, kAdaptive, kIncremental, kReverse };
  static constexpr std::array<const char*, 5> kNames = {"copy", "periodic", "adaptive",
                                                        "incremental", "reverse"};

  // Reads NAME[:key=value], and throws an InputError for anything unknown or out of range.
  static StateSaving Parse(const Given& choice);

  // Copying, where the kind lacks what the mode needs or has too little state to gain.
  Mode ModeOf(const KindSpec& kind) const;
  // Null unless it lacks something.
  const char* WhyNot(const KindSpec& kind) const;

  Mode mode = Mode::kAdaptive;
  std::uint32_t interval = 1;
};

// What saving has cost one kind on some workers, where that is measured.
struct SavingFigures {
  std::uint64_t cycles = 0;
  std::uint64_t snapshots = 0;
  std::uint64_t restores = 0;
  std::uint64_t coasted = 0;
  // Recent means, each times `cycles`.
  Seconds snapshot_time{};
  Seconds cycle_time{};
  PDESMAS_FIELDS(cycles, snapshots, restores, coasted, snapshot_time, cycle_time)

  void Merge(const SavingFigures& other);
};

}  // namespace pdesmas::detail
