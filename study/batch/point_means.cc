#include "study/batch/point_means.h"

#include <cmath>

namespace pdesmas::detail {

void PointMeans::Add(const Recording& recording, const Measures& measures) {
  ++runs_;
  if (recording.failure) {
    ++failed_;
    return;
  }
  for (std::size_t sample = 0; sample < recording.samples.size(); ++sample) {
    const auto& [time, values] = recording.samples[sample];
    sampled_ = values.size();
    if (sample == times_.size()) {
      times_.push_back(time);
      series_.resize(times_.size() * sampled_);
    }
    for (std::size_t i = 0; i < sampled_; ++i) series_[sample * sampled_ + i].Add(values[i]);
  }
  for (std::size_t i = 0; i < measures.values.size(); ++i) last_.at(i).Add(measures.values[i]);
  for (std::size_t i = 0; i < measures.steady.size(); ++i)
    intervals_within_a_run_[measures.steady.size() + i] = measures.steady[i].ci95;
}

Estimate PointMeans::Last(std::size_t observable) const {
  Estimate estimate = last_[observable].Result();
  const auto within = intervals_within_a_run_.find(observable);
  if (runs_ == 1 && within != intervals_within_a_run_.end()) estimate.ci95 = within->second;
  return estimate;
}

Estimate PointMeans::At(std::size_t sample, std::size_t observable) const {
  const auto [factor, is_new] = student_factors_.try_emplace(RunsAt(sample, observable));
  if (is_new) factor->second = RunningMean::StudentFactor(factor->first);
  return series_[sample * sampled_ + observable].Result(factor->second);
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
  // The width falls with the square root of the number of runs. Early estimates are rough, so the
  // number is at most doubled.
  const double more = static_cast<double>(runs_) * std::min(excess * excess - 1, 1.0);
  return std::min(static_cast<std::uint64_t>(std::ceil(more)), replications.most - runs_);
}

}  // namespace pdesmas::detail
