#pragma once

#include <algorithm>
#include <deque>

#include "core/clock.h"

namespace pdesmas::detail {

// The speed of one leg of a run, over its last few windows. A window lasts from one mark to the
// next, and so covers whole virtual times.
class RecentSpeed {
 public:
  struct Window {
    Seconds took{};
    double cycles = 0;
    // The virtual time that it covers.
    double span = 0;
    // Summed over the workers. One worker would need at most this long for the same cycles.
    Seconds productive{};

    double speed() const { return cycles / took.count(); }
  };

  // The first window has cold caches and no subscriptions, so it counts only until there is
  // another.
  void Add(const Window& window) {
    if (++count_ == 2 || windows_.size() == kMostWindows) windows_.pop_front();
    windows_.push_back(window);
  }

  std::size_t count() const { return count_; }
  double cycles_a_second() const { return Sum(&Window::cycles) / Sum(&Window::took).count(); }
  // A bound on the speed over that of one worker.
  double most_speed_up() const { return Sum(&Window::productive) / Sum(&Window::took); }
  // Whether the speed is about the same in the last two windows as in the first two.
  bool steady() const {
    if (windows_.size() < 2) return false;
    const double trend = (windows_.end()[-1].speed() + windows_.end()[-2].speed()) /
                         (windows_[0].speed() + windows_[1].speed());
    return std::max(trend, 1 / trend) < kMostTrend;
  }
  Seconds TimeToCover(double span) const { return span / Sum(&Window::span) * Sum(&Window::took); }
  Seconds longest_window() const { return std::ranges::max(windows_, {}, &Window::took).took; }

 private:
  static constexpr std::size_t kMostWindows = 5;
  static constexpr double kMostTrend = 1.1;

  template <class T>
  T Sum(T Window::* member) const {
    T sum{};
    for (const Window& window : windows_) sum += window.*member;
    return sum;
  }

  std::deque<Window> windows_;
  std::size_t count_ = 0;
};

}  // namespace pdesmas::detail
