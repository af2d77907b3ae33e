#pragma once

#include <utility>
#include <vector>

#include "core/clock.h"
#include "core/time.h"

namespace pdesmas::detail {

// GVT over wall time, in a bounded number of points however long the run is.
class ProgressCurve {
 public:
  using Point = std::pair<Seconds, Time>;

  void Add(Seconds elapsed, Time gvt) {
    // The last point is provisional, so that the curve always reaches the latest.
    if (points_.size() >= 2 && points_.back().first - points_[points_.size() - 2].first < gap_)
      points_.pop_back();
    points_.emplace_back(elapsed, gvt);
    if (points_.size() <= kMostPoints) return;
    gap_ = 2 * elapsed / kMostPoints;
    for (const auto& [when, time] : std::exchange(points_, {})) Add(when, time);
  }
  const std::vector<Point>& points() const { return points_; }

  PDESMAS_FIELDS(points_, gap_)

 private:
  static constexpr std::size_t kMostPoints = 1000;

  std::vector<Point> points_;
  Seconds gap_{1e-9};
};

}  // namespace pdesmas::detail
