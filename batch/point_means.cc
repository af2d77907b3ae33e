#include "batch/point_means.h"

#include <cmath>

namespace pdesmas::detail {

void PointMeans::Add(const Recording& recording) {
  ++runs_;
  if (recording.failure) {
    ++failed_;
    return;
  }
  const std::size_t width = observables_.size();
  times_.resize(recording.samples.size());
  series_.resize(times_.size() * width);
  for (std::size_t sample = 0; sample < times_.size(); ++sample) {
    times_[sample] = recording.samples[sample].time;
    for (std::size_t i = 0; i < width; ++i)
      series_[sample * width + i].Add(recording.samples[sample].observables.at(i));
  }
  for (std::size_t i = 0; i < width; ++i) last_[i].Add(recording.outcome.observables.at(i));
}

double PointMeans::Excess(const Precision& precision) const {
  double worst = runs_ - failed_ < 2 ? HUGE_VAL : 0;
  for (std::size_t i = 0; i < observables_.size(); ++i) {
    if (precision.observable.value_or(observables_[i]) != observables_[i]) continue;
    const double excess = precision.Excess(Last(i));
    worst = std::isnan(excess) ? HUGE_VAL : std::max(worst, excess);
  }
  return worst;
}

std::uint64_t PointMeans::RunsWanted(const Replications& replications) const {
  if (runs_ < replications.least) return replications.least - runs_;
  if (runs_ == replications.most || failed_ == runs_) return 0;
  const double excess = Excess(*replications.precision);
  if (excess <= 1) return 0;
  // The width falls with the square root of the runs. Early guesses are rough, so at most double.
  const double more = static_cast<double>(runs_) * std::min(excess * excess - 1, 1.0);
  return std::min(static_cast<std::uint64_t>(std::ceil(more)), replications.most - runs_);
}

}  // namespace pdesmas::detail
