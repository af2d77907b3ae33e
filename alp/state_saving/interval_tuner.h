#pragma once

#include "alp/state_saving/state_saving.h"

namespace pdesmas::detail {

// The best number n of cycles between snapshots, if `run` cycles are run from one restore to the
// next. All but the first of them start from a new state, so they cost (run - 1) / n snapshots. The
// restore costs (n - 1) / 2 cycles of coasting forward on average. This n minimises the sum.
inline double BestInterval(Seconds snapshot, Seconds cycle, double run) {
  return std::sqrt(2 * (snapshot / cycle) * std::max(run - 1, 0.0));
}

// Adaptive state saving: measures one kind's snapshots, cycles and restores, and chooses its
// interval between snapshots. It counts memory as well as time.
class IntervalTuner {
 public:
  explicit IntervalTuner(double state_bytes_for_a_logged_byte)
      : state_bytes_for_a_logged_byte_(state_bytes_for_a_logged_byte) {}

  // False for a state so small that even the shortest log would be large beside it.
  bool HasRoomForALog(std::size_t state_bytes) const;
  // Returns whether this cycle is one of the few that are timed.
  bool CountCycle();
  void CountSnapshot() { ++figures_.snapshots; }
  bool needs_timings() const { return figures_.snapshots <= 16; }
  void TimeSnapshot(Seconds took);
  void CountRestore(std::size_t coasted);
  // `agents` is how many of the kind keep logs on this worker.
  void TimeCycle(Seconds took, std::size_t input_bytes, std::size_t state_bytes,
                 std::size_t agents);

  // At 1, plain copying is best.
  std::uint32_t interval() const { return interval_; }
  SavingFigures figures() const;

 private:
  void Retune(double log_bytes);
  double LogBytesFor(std::size_t state_bytes) const;

  double state_bytes_for_a_logged_byte_;
  SavingFigures figures_;
  Seconds snapshot_{};
  Seconds cycle_{};
  double input_bytes_ = 0;
  // These counts decay exponentially, so that the recent past weighs most.
  double cycles_ = 0;
  double restores_ = 0;
  std::uint32_t interval_ = 1;
};

}  // namespace pdesmas::detail
