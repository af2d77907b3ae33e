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

// Updates a moving mean. The sample is capped, in case the thread lost its core while it was timed.
void Blend(Seconds& mean, Seconds sample) {
  sample = std::max(sample, Seconds(1e-9));
  mean = mean == Seconds(0) ? sample : mean + (std::min(sample, 4 * mean) - mean) / 16;
}

}  // namespace

bool IntervalTuner::CountCycle() { return figures_.cycles++ % kCyclesBetweenTimings == 0; }

void IntervalTuner::TimeSnapshot(Seconds took) { Blend(snapshot_, took); }

void IntervalTuner::CountRestore(std::size_t coasted) {
  ++figures_.restores;
  ++restores_;
  figures_.coasted += coasted;
}

void IntervalTuner::TimeCycle(Seconds took, std::size_t input_bytes) {
  Blend(cycle_, took);
  input_bytes_ += (static_cast<double>(input_bytes) - input_bytes_) / 16;
  cycles_ = kFading * cycles_ + kCyclesBetweenTimings;
  restores_ *= kFading;
  Retune();
}

void IntervalTuner::Retune() {
  const double run = cycles_ / (restores_ + 1);
  // Once snapshots cost a third of what logging does, a longer interval only fills the cache with
  // logs.
  const double longest = std::clamp(3 * snapshot_ / kStepCost, 1.0, kLongestInterval);
  const double best = std::round(std::clamp(BestInterval(snapshot_, cycle_, run), 1.0, longest));
  const Seconds cost =
      snapshot_ / best + cycle_ * (best - 1) / 2 / run + kStepCost + kInputByteCost * input_bytes_;
  interval_ = cost < snapshot_ ? static_cast<std::uint32_t>(best) : 1;
}

SavingFigures IntervalTuner::figures() const {
  SavingFigures figures = figures_;
  figures.snapshot_time = snapshot_ * static_cast<double>(figures.cycles);
  figures.cycle_time = cycle_ * static_cast<double>(figures.cycles);
  return figures;
}

}  // namespace pdesmas::detail
