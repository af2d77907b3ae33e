#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "core/fields.h"

namespace pdesmas::detail {

struct SteadyMean {
  // NaN if there is no sample.
  double mean = std::numeric_limits<double>::quiet_NaN();
  // Half the width of the 95% interval; NaN for fewer than two samples.
  double ci95 = std::numeric_limits<double>::quiet_NaN();
  std::uint64_t samples = 0;
  std::uint64_t batches = 0;
  // Whether the batches seem too short to be independent, which makes the interval too narrow.
  bool correlated = false;
};

// The mean of a correlated series, with an interval by the method of batch means. It needs constant
// memory and does not need to know the series' length, so a run can be extended. NaNs are left out.
class BatchMeans {
 public:
  void Add(double value);
  SteadyMean Result() const;

  PDESMAS_FIELDS(count_, first_, length_, sums_, open_sum_)

 private:
  bool AreCorrelated(std::size_t joined) const;

  std::uint64_t count_ = 0;
  // The sums are of each value minus this, so that the mean of equal values is exactly that value.
  double first_ = 0;
  // Short batches of `length_` values, which Result joins into long ones. Their length doubles
  // whenever there are too many.
  std::uint64_t length_ = 1;
  std::vector<double> sums_;
  double open_sum_ = 0;
};

}  // namespace pdesmas::detail
