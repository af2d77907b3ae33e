#include "alp/state_saving/interval_tuner.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

constexpr std::uint64_t kCyclesBetweenTimings = 32;
// The factor by which the counts of cycles and restores decay at each timing.
constexpr double kFading = 0.998;
// Bounds the logged cycles that an agent keeps, and so the cost of one restore.
constexpr double kLongestInterval = 4096;
// What logging one cycle costs over a plain copy, and the cost of each byte logged.
constexpr Seconds kStepCost{80e-9};
constexpr Seconds kInputByteCost{0.1e-9};
// What a logged cycle takes besides its inputs.
constexpr double kStepBytes = 96;
// For all logs of a kind on a worker, however small its states.
constexpr double kLogBytesAlwaysAllowed = 12 << 20;
// Periodic saving keeps a snapshot of every agent, which doubles their memory. So it must cost less
// than this share of the time that copying does.
constexpr double kShareOfCopying = 0.5;

// Updates a moving mean. The sample is capped, in case the thread lost its core while it was timed.
void Blend(Seconds& mean, Seconds sample) {
  sample = std::max(sample, Seconds(1e-9));
  mean = mean == Seconds(0) ? sample : mean + (std::min(sample, 4 * mean) - mean) / 16;
}

}  // namespace

double IntervalTuner::LogBytesFor(std::size_t state_bytes) const {
  if (state_bytes_for_a_logged_byte_ == 0) return HUGE_VAL;
  return static_cast<double>(state_bytes) / state_bytes_for_a_logged_byte_;
}

bool IntervalTuner::HasRoomForALog(std::size_t state_bytes) const {
  return LogBytesFor(state_bytes) / kStepBytes * kShareOfCopying > 1;
}

bool IntervalTuner::CountCycle() { return figures_.cycles++ % kCyclesBetweenTimings == 0; }

void IntervalTuner::TimeSnapshot(Seconds took) { Blend(snapshot_, took); }

void IntervalTuner::CountRestore(std::size_t coasted) {
  ++figures_.restores;
  ++restores_;
  figures_.coasted += coasted;
}

void IntervalTuner::TimeCycle(Seconds took, std::size_t input_bytes, std::size_t state_bytes,
                              std::size_t agents) {
  Blend(cycle_, took);
  input_bytes_ += (static_cast<double>(input_bytes) - input_bytes_) / 16;
  cycles_ = kFading * cycles_ + kCyclesBetweenTimings;
  restores_ *= kFading;
  Retune(std::max(LogBytesFor(state_bytes), kLogBytesAlwaysAllowed / static_cast<double>(agents)));
}

// `log_bytes` is the most that one agent's log should take.
void IntervalTuner::Retune(double log_bytes) {
  const double run = cycles_ / (restores_ + 1);
  // Once snapshots cost a third of what logging does, a longer interval only fills the cache with
  // logs.
  const double longest =
      std::clamp(std::min(3 * snapshot_ / kStepCost, log_bytes / (kStepBytes + input_bytes_)), 1.0,
                 kLongestInterval);
  const double best = std::round(std::clamp(BestInterval(snapshot_, cycle_, run), 1.0, longest));
  const Seconds cost =
      snapshot_ / best + cycle_ * (best - 1) / 2 / run + kStepCost + kInputByteCost * input_bytes_;
  interval_ = cost < kShareOfCopying * snapshot_ ? static_cast<std::uint32_t>(best) : 1;
}

SavingFigures IntervalTuner::figures() const {
  SavingFigures figures = figures_;
  figures.snapshot_time = snapshot_ * static_cast<double>(figures.cycles);
  figures.cycle_time = cycle_ * static_cast<double>(figures.cycles);
  return figures;
}

}  // namespace pdesmas::detail
