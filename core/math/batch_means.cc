#include "core/math/batch_means.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/math/estimate.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostShortBatches = 256;
// Schmeiser, "Batch Size Effects in the Analysis of Simulation Output", finds little gain in more
// than 30 batches, and much loss in fewer than 10.
constexpr std::size_t kFewestLongBatches = 20;
constexpr double kMostLostVariance = 0.25;

}  // namespace

void BatchMeans::Add(double value) {
  if (std::isnan(value)) return;
  if (count_++ == 0) first_ = value;
  open_sum_ += value - first_;
  if (count_ % length_ != 0) return;
  sums_.push_back(std::exchange(open_sum_, 0));
  if (sums_.size() < kMostShortBatches) return;
  for (std::size_t i = 0; i < kMostShortBatches / 2; ++i)
    sums_[i] = sums_[2 * i] + sums_[2 * i + 1];
  sums_.resize(kMostShortBatches / 2);
  length_ *= 2;
}

// Twenty batches are too few to show their own correlation, so it is judged by the short ones. If
// those are autoregressive with a lag-1 correlation r, then batches of `joined` of them miss a
// share of the variance that is about 2r(1 - r^joined) / (joined (1 - r^2)).
bool BatchMeans::AreCorrelated(std::size_t joined) const {
  const auto count = static_cast<double>(sums_.size());
  const double mean = std::accumulate(sums_.begin(), sums_.end(), 0.0) / count;
  double squares = 0;
  double products = 0;
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    squares += (sums_[i] - mean) * (sums_[i] - mean);
    if (i > 0) products += (sums_[i] - mean) * (sums_[i - 1] - mean);
  }
  const double r = products / squares;
  double power = 1;
  for (std::size_t i = 0; i < joined; ++i) power *= r;
  const bool significant = r > 2 / std::sqrt(count);
  return significant &&
         2 * r * (1 - power) > kMostLostVariance * static_cast<double>(joined) * (1 - r * r);
}

SteadyMean BatchMeans::Result() const {
  if (count_ == 0) return {};
  const std::size_t joined = std::max<std::size_t>(sums_.size() / kFewestLongBatches, 1);
  const std::size_t batches = sums_.size() / joined;
  const auto length = static_cast<double>(joined * length_);
  RunningMean means;
  for (std::size_t i = 0; i < batches; ++i) {
    const std::span parts = std::span(sums_).subspan(i * joined, joined);
    means.Add(std::accumulate(parts.begin(), parts.end(), 0.0) / length);
  }
  // The values after the last whole batch count in the mean, and so narrow its interval.
  const auto count = static_cast<double>(count_);
  return {.mean = first_ + std::accumulate(sums_.begin(), sums_.end(), open_sum_) / count,
          .ci95 = means.Result().ci95 * std::sqrt(static_cast<double>(batches) * length / count),
          .samples = count_,
          .batches = batches,
          .correlated = AreCorrelated(joined)};
}

}  // namespace pdesmas::detail
