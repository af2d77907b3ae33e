#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/time.h"

namespace pdesmas::detail {

// The times of a run's samples: 0, every, 2 every, ... and last of all `until`.
class SampleClock {
 public:
  static constexpr double kMostSamples = 1e9;

  SampleClock(Time until, double every)
      : until_(until), every_(every), size_(FirstFrom(until) + 1) {}

  Time until() const { return until_; }
  std::uint64_t size() const { return size_; }
  Time operator[](std::uint64_t index) const { return std::min(Multiple(index), until_); }
  // False for a last sample that falls between two multiples: it gives only the final values.
  bool InSeries(std::uint64_t index) const { return Multiple(index) <= until_; }
  // The first sample at or after `time`, which is at most `until`.
  std::uint64_t FirstFrom(Time time) const {
    auto index = static_cast<std::uint64_t>(std::max(0.0, time.value / every_ - 1));
    while (Multiple(index) < time) ++index;
    return index;
  }
  bool IsMultiple(Time time) const { return Multiple(FirstFrom(time)) == time; }
  // How many samples of the series are at or before `time`.
  std::uint64_t CountUpTo(Time time) const { return FirstFrom(time) + (IsMultiple(time) ? 1 : 0); }

  // The time of a sample, if the run lasts that long.
  Time Multiple(std::uint64_t index) const {
    const double time = static_cast<double>(index) * every_;
    return Time(every_ == std::trunc(every_) ? time : RoundedTo15Digits(time));
  }

 private:
  Time until_;
  double every_;
  std::uint64_t size_;
};

}  // namespace pdesmas::detail
