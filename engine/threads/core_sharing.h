#pragma once

#include <algorithm>
#include <cmath>

#include "core/clock.h"

namespace pdesmas::detail {

// Decides whether workers that share a core hand it over by yielding or by sleeping. If another
// busy program runs on the core, each yield gives it the core for milliseconds. So when yields are
// slow the workers sleep instead, and try yielding again at intervals.
class CoreSharing {
 public:
  // `sharers` is the most workers on one core, and `slice` how long each runs at a time.
  CoreSharing(unsigned sharers, Seconds slice)
      : others_(sharers - 1), longest_yield_(kLongestYield + kSlack * others_ * slice) {}

  bool shared() const { return others_ > 0; }
  bool YieldsAt(Seconds now) const { return now >= next_trial_; }
  // How long to sleep in place of a yield.
  Seconds sleep() const { return others_ * kSleepForEach; }

  void NoteYield(Seconds began, Seconds now) {
    // Each sample is capped, since one slow yield may only be a long step of another worker.
    lateness_ += kWeight * (std::min((now - began) / longest_yield_, kMostLateness) - lateness_);
    if (lateness_ <= 1) return;
    // All workers resume yielding at the same time. Otherwise one that yields would mistake those
    // that do not for the busy program.
    next_trial_ = (std::floor(now / kBetweenTrials) + 1) * kBetweenTrials;
    lateness_ = 0;
  }

 private:
  static constexpr Seconds kLongestYield{600e-6};
  static constexpr double kSlack = 1.5;
  static constexpr double kWeight = 0.125;
  static constexpr double kMostLateness = 5;
  static constexpr Seconds kBetweenTrials{100e-3};
  static constexpr Seconds kSleepForEach{15e-6};

  unsigned others_;
  Seconds longest_yield_;
  // The moving average of a yield's duration, as a multiple of `longest_yield_`.
  double lateness_ = 0;
  Seconds next_trial_{};
};

}  // namespace pdesmas::detail
