#include "throttling/ferscha.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

constexpr std::size_t kSamplesKept = 512;
// The regions are recomputed once more than one in this many samples has changed.
constexpr std::size_t kStaleShare = 16;

}  // namespace

Ferscha::Ferscha(Parameters& options)
    : ExpectedCostPolicy(options),
      bands_(static_cast<std::size_t>(
          options.Whole("bands", 4, Between(1, 64), "regions along each axis"))),
      regions_(bands_ * bands_) {}

Ferscha::Point Ferscha::PointOf(const ReadAccess& read, const WriteAccess& last, Seconds delay) {
  return {(read.now + delay - last.now).count(), read.time - last.time};
}

std::size_t Ferscha::RegionOf(const Point& point) const {
  const auto band = [&](std::size_t axis) {
    return static_cast<std::size_t>(std::ranges::upper_bound(borders_[axis], point[axis]) -
                                    borders_[axis].begin());
  };
  return band(0) * bands_ + band(1);
}

void Ferscha::Recount() {
  changes_ = 0;
  std::vector<double> values(samples_.size());
  for (std::size_t axis = 0; axis < borders_.size(); ++axis) {
    std::ranges::transform(samples_, values.begin(),
                           [axis](const Sample& s) { return s.point[axis]; });
    std::ranges::sort(values);
    borders_[axis].clear();
    for (std::size_t band = 1; band < bands_; ++band)
      borders_[axis].push_back(values[band * values.size() / bands_]);
  }
  std::ranges::fill(regions_, Tally());
  for (const Sample& sample : samples_) {
    Tally& region = regions_[RegionOf(sample.point)];
    ++region.reads;
    region.undone += sample.undone ? 1 : 0;
  }
}

double Ferscha::Risk(const ReadAccess& read, Seconds delay) {
  const WriteAccess* last = last_writes_.Find(read.variable);
  if (last == nullptr) return 0;
  const Tally& region = regions_[RegionOf(PointOf(read, *last, delay))];
  return region.undone / std::max(region.reads, 1.0);
}

// A read is recorded at the point that it will reach after its delay, even if a write arrives in
// the meantime.
Seconds Ferscha::Delay(const ReadAccess& read) {
  const WriteAccess* last = last_writes_.Find(read.variable);
  if (last == nullptr) return Seconds(0);
  if (changes_ > samples_.size() / kStaleShare) Recount();
  const Seconds delay = ExpectedCostPolicy::Delay(read);
  if (samples_.size() == kSamplesKept) samples_.pop_front();
  samples_.push_back({PointOf(read, *last, delay), read.agent, read.time});
  ++changes_;
  return delay;
}

void Ferscha::OnRollback(const Rollback& rollback) {
  ExpectedCostPolicy::OnRollback(rollback);
  for (Sample& sample : samples_) {
    if (sample.agent != rollback.agent || sample.time < rollback.time || sample.undone) continue;
    sample.undone = true;
    ++changes_;
  }
}

}  // namespace pdesmas::detail
