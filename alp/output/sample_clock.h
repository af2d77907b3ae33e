#pragma once

#include <cstdint>

#include "core/time.h"

namespace pdesmas::detail {

// The times of a run's samples: 0, every, 2 every, ... and last of all `until`.
class SampleClock {
 public:
  static constexpr double kMostSamples = 1e9;

  SampleClock(Time until, double every);

  Time until() const { return until_; }
  std::uint64_t size() const { return size_; }
  Time operator[](std::uint64_t index) const;
  // False for a last sample that falls between two multiples: it gives only the final values.
  bool InSeries(std::uint64_t index) const { return Multiple(index) <= until_; }
  // The first sample at or after `time`, which is at most `until`.
  std::uint64_t FirstFrom(Time time) const;
  bool IsMultiple(Time time) const { return Multiple(FirstFrom(time)) == time; }
  // How many samples of the series are at or before `time`.
  std::uint64_t CountUpTo(Time time) const { return FirstFrom(time) + (IsMultiple(time) ? 1 : 0); }

  // The time of a sample, if the run lasts that long.
  Time Multiple(std::uint64_t index) const;

 private:
  Time until_;
  double every_;
  std::uint64_t size_;
};

}  // namespace pdesmas::detail
