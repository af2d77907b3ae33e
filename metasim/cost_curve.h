#pragma once

#include <string>
#include <vector>

#include "throttling/dtrd.h"

namespace pdesmas::detail {

// DTRD's expected cost for one read, as a function of the delay. Real times are in milliseconds.
struct CostCurve {
  struct Point {
    double delay;
    // The expected cost has a part for each outcome.
    double with_straggler;
    double without_straggler;

    double total() const { return with_straggler + without_straggler; }
  };

  std::string name;
  double rollback_cost = 0;
  NormalFit real;
  NormalFit virtual_time;
  // The virtual time from the last write to the read, and the real time since that write arrived.
  double lead = 0;
  double age = 0;

  std::vector<Point> Points() const {
    constexpr int kSteps = 100;
    std::vector<Point> points;
    for (int step = 0; step < kSteps; ++step) {
      const double delay = rollback_cost * step / kSteps;
      const double risk = DtrdRisk(virtual_time, real, lead, age, delay);
      points.push_back({delay, risk * (delay + rollback_cost), (1 - risk) * delay});
    }
    return points;
  }
};

}  // namespace pdesmas::detail
