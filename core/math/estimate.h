#pragma once

#include <cstdint>
#include <limits>
#include <span>

namespace pdesmas {

// An estimate of a mean from independent values. A NaN is a missing value, and is left out. With
// no other values, every member is NaN.
struct Estimate {
  double mean = 0;
  double min = 0;
  double max = 0;
  // Half the width of Student's 95% interval; NaN for one value.
  double ci95 = 0;
};

Estimate EstimateFrom(std::span<const double> values);

namespace detail {

// Builds an Estimate from values that come one at a time.
class RunningMean {
 public:
  void Add(double value);
  std::uint64_t count() const { return count_; }
  Estimate Result() const { return Result(StudentFactor(count_)); }
  // Takes StudentFactor(count()), which is slow to compute, so that many means with the same count
  // can share it.
  Estimate Result(double student_factor) const;
  static double StudentFactor(std::uint64_t count);

 private:
  std::uint64_t count_ = 0;
  double first_ = 0;
  // The sum of each value minus `first_`, so that the mean of equal values is exactly that value.
  double sum_ = 0;
  double squared_deviations_ = 0;
  double min_ = std::numeric_limits<double>::quiet_NaN();
  double max_ = min_;
};

}  // namespace detail
}  // namespace pdesmas
