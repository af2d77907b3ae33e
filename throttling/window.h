#pragma once

#include <algorithm>

#include "core/input/parameters.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

inline Seconds MeanCycle(const Standing& standing) {
  return standing.busy / std::max(static_cast<double>(standing.executed), 1.0);
}

// A moving time window: a read waits while it is more than the window's size ahead of GVT.
class Window : public Policy {
 public:
  static constexpr double kAdaptive = -1;

  explicit Window(double size) : size_(std::max(size, 0.0)), adapts_(size < 0) {}
  explicit Window(Parameters& options);

  Time Horizon() const override { return open_ ? Time::Never() : gvt_ + size_; }
  void OnStanding(const Standing& standing) override;

 private:
  // An advance of GVT, and the real time that it took.
  struct Pace {
    double crossed = 0;
    Seconds took{};

    double rate() const { return crossed > 0 ? crossed / took.count() : 0; }
  };

  bool PrefersLockstep(bool speculating, const Pace& last, Seconds now);
  double LeastAcrossHosts(const Standing& standing) const;
  void Resize(const Standing& standing, bool speculating);

  double size_;
  bool adapts_;
  // Whether the window is unbounded. Across hosts it starts so, until GVT's rate is known, because
  // growing from 0 would take many GVT rounds.
  bool open_ = false;
  Time gvt_;
  // The Standing at the last decision on the size, and the number of GVT advances since.
  Standing since_{};
  double rounds_ = 0;
  Pace lockstep_;
  Pace trial_;
  double lost_rate_ = 0;
  Seconds rest_until_{};
};

}  // namespace pdesmas::detail
