#pragma once

#include <algorithm>

#include "core/clock.h"

namespace pdesmas::detail {

// How a worker waits. Batches from other ranks cannot wake it, so it sleeps for a share of the time
// that it has been idle, or usually is. Where that is too short for a sleep it only yields its
// core.
class Idler {
 public:
  void NoteWork(Seconds began, Seconds now) {
    if (began > last_work_) usual_ += kWeight * (began - last_work_ - usual_);
    last_work_ = now;
  }

  // Zero means yield.
  Seconds NapAt(Seconds now) const {
    const Seconds nap = kShare * std::max(now - last_work_, usual_);
    return nap < kShortest ? Seconds(0) : std::min(nap, kLongest);
  }

 private:
  static constexpr double kWeight = 0.25;
  static constexpr double kShare = 0.2;
  static constexpr Seconds kShortest{40e-6};
  static constexpr Seconds kLongest{1e-3};

  Seconds last_work_{};
  Seconds usual_{};
};

}  // namespace pdesmas::detail
