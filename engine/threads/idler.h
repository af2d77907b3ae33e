#pragma once

#include <algorithm>

#include "core/clock.h"

namespace pdesmas::detail {

// Decides whether an idle worker spins, yields or sleeps. Waking up takes as long as a thousand
// light cycles, so a worker with light cycles sleeps only after a long idle period. Batches from
// other ranks cannot wake a worker, so a sleep is limited to a fraction of its current or usual
// idle time.
class Idler {
 public:
  void NoteWork(Seconds began, Seconds now) {
    if (began > last_work_) usual_ += kWeight * (began - last_work_ - usual_);
    last_work_ = now;
  }

  // Every GVT round passes through every worker, so even an idle one must respond promptly while
  // GVT is moving. Naps that are longer than the rounds would slow them, and so keep workers idle.
  void NoteGvtMoved(Seconds now) {
    between_gvts_ += kWeight * (now - last_gvt_ - between_gvts_);
    last_gvt_ = now;
  }

  // A yield may give the core to another program for milliseconds, so a short wait spins.
  bool SpinsAt(Seconds now) const { return now - last_work_ < kLongestSpin; }
  // How long to sleep, given the mean real time of a cycle. Zero means not at all.
  Seconds NapAt(Seconds now, Seconds cycle) const {
    const Seconds idle = now - std::max(last_work_, last_gvt_);
    if (cycle < kHeavyCycle)
      return idle < kLongest ? Seconds(0) : std::min(kShare / 2 * idle, kLongest);
    const Seconds nap =
        kShare * std::max(idle, last_gvt_ > Seconds(0) ? std::min(usual_, between_gvts_) : usual_);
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
  Seconds between_gvts_{};
};

}  // namespace pdesmas::detail
