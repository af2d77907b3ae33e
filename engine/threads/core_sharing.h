#pragma once

#include <algorithm>
#include <cmath>

#include "core/clock.h"

namespace pdesmas::detail {

// Whether workers that share a core can take turns on it by yielding. Another busy program takes
// each yield as a gift of milliseconds, so beside one they sleep instead, and yield only as a
// trial.
class CoreSharing {
 public:
  // `sharers` is the most workers on one core, and `slice` how long each runs at a time.
  CoreSharing(unsigned sharers, Seconds slice)
      : others_(sharers - 1), bearable_(kBearable + kSlack * others_ * slice) {}

  bool shared() const { return others_ > 0; }
  bool YieldsAt(Seconds now) const { return now >= next_trial_; }
  // In place of a yield.
  Seconds sleep() const { return others_ * kSleepForEach; }

  void NoteYield(Seconds began, Seconds now) {
    // One long chore of another worker proves nothing.
    lateness_ += kWeight * (std::min((now - began) / bearable_, kMostLateness) - lateness_);
    if (lateness_ <= 1) return;
    // All try again together, or they would take each other for the busy program.
    next_trial_ = (std::floor(now / kBetweenTrials) + 1) * kBetweenTrials;
    lateness_ = 0;
  }

 private:
  static constexpr Seconds kBearable{600e-6};
  static constexpr double kSlack = 1.5;
  static constexpr double kWeight = 0.125;
  static constexpr double kMostLateness = 5;
  static constexpr Seconds kBetweenTrials{100e-3};
  static constexpr Seconds kSleepForEach{15e-6};

  unsigned others_;
  Seconds bearable_;
  // The recent mean of a yield's time over a bearable one.
  double lateness_ = 0;
  Seconds next_trial_{};
};

}  // namespace pdesmas::detail
