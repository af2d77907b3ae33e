#pragma once

#include <algorithm>

#include "core/clock.h"

namespace pdesmas::detail {

// How a worker waits. Waking up takes as long as a thousand light cycles, so after those it only
// yields its core for a good while. Batches from other ranks cannot wake it, so it sleeps for a
// share of the time that it has been idle, or usually is.
class Idler {
 public:
  void NoteWork(Seconds began, Seconds now) {
    if (began > last_work_) usual_ += kWeight * (began - last_work_ - usual_);
    last_work_ = now;
  }

  // Every wave passes through every worker, so even one with nothing to run must keep up with them.
  void NoteGvtMoved(Seconds now) { last_gvt_ = now; }

  // A yield may give the core to another program for milliseconds, so a short wait spins.
  bool SpinsAt(Seconds now) const { return now - last_work_ < kLongestSpin; }
  // Zero means no nap.
  Seconds NapAt(Seconds now, Seconds cycle) const {
    const Seconds idle = now - std::max(last_work_, last_gvt_);
    if (cycle < kHeavyCycle)
      return idle < kLongest ? Seconds(0) : std::min(kShare / 2 * idle, kLongest);
    const Seconds nap = kShare * std::max(idle, usual_);
    return nap < kShortest ? Seconds(0) : std::min(nap, kLongest);
  }

 private:
  static constexpr double kWeight = 0.25;
  static constexpr double kShare = 0.2;
  static constexpr Seconds kHeavyCycle{50e-6};
  static constexpr Seconds kLongestSpin{100e-6};
  static constexpr Seconds kShortest{40e-6};
  static constexpr Seconds kLongest{1e-3};

  Seconds last_work_{};
  Seconds last_gvt_{};
  Seconds usual_{};
};

}  // namespace pdesmas::detail
