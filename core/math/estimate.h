#pragma once

#include <cstdint>
#include <limits>
#include <span>

namespace pdesmas {

// What some independent values say of their mean. All is NaN for no values.
struct Estimate {
  double mean = 0;
  double min = 0;
  double max = 0;
  // Half the width of Student's 95% interval; NaN for one value.
  double ci95 = 0;
};

Estimate EstimateFrom(std::span<const double> values);

namespace detail {

// The same, for values that come one at a time.
class RunningMean {
 public:
  void Add(double value);
  std::uint64_t count() const { return count_; }
  Estimate Result() const { return Result(StudentFactor(count_)); }
  // The factor is slow to find, and many moments may share it.
  Estimate Result(double student_factor) const;
  static double StudentFactor(std::uint64_t count);

 private:
  std::uint64_t count_ = 0;
  double first_ = 0;
  // Of the values less the first, so that equal values give exactly their own mean.
  double sum_ = 0;
  double squared_deviations_ = 0;
  double min_ = std::numeric_limits<double>::quiet_NaN();
  double max_ = min_;
};

}  // namespace detail
}  // namespace pdesmas
