#pragma once

#include <array>

#include "api/detail/definition.h"
#include "core/clock.h"
#include "core/input/parameters.h"

namespace pdesmas::detail {

// How agents' private state is saved, and restored after a rollback. The choice never changes a
// result.
struct StateSaving {
  enum class Mode : std::uint8_t { kCopy, kPeriodic, kAdaptive, kIncremental, kReverse };
  static constexpr std::array<const char*, 5> kNames = {"copy", "periodic", "adaptive",
                                                        "incremental", "reverse"};

  // Reads NAME[:key=value], and throws an InputError for anything unknown or out of range.
  static StateSaving Parse(const Given& choice);

  // The mode that the kind really gets: kCopy if it lacks what `mode` needs, or has too little
  // state to gain.
  Mode ModeOf(const KindSpec& kind) const;
  // Why the kind cannot use `mode`, or null if it can.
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
  // The recent mean times of a snapshot and of a cycle, each multiplied by `cycles`, so that
  // merging weights them.
  Seconds snapshot_time{};
  Seconds cycle_time{};
  PDESMAS_FIELDS(cycles, snapshots, restores, coasted, snapshot_time, cycle_time)

  void Merge(const SavingFigures& other) { AddFields(*this, other); }
};

}  // namespace pdesmas::detail
