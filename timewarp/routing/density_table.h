#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "core/assertion.h"

namespace pdesmas::detail {

// BC-DR's densities for one set of candidates: how many late messages each has taken, divided by
// its weight, in each interval of time.
class DensityTable {
 public:
  DensityTable(std::size_t candidates, std::uint64_t first) : width_(candidates), first_(first) {}

  // The candidates' densities in one interval.
  std::span<double> At(std::uint64_t interval) {
    PDESMAS_ASSERT(interval >= first_, "an interval is not used once it has been freed");
    return intervals_.try_emplace(interval, width_).first->second;
  }
  void FreeBefore(std::uint64_t interval) {
    intervals_.erase(intervals_.begin(), intervals_.lower_bound(interval));
    first_ = std::max(first_, interval);
  }
  bool empty() const { return intervals_.empty(); }

 private:
  std::size_t width_;
  std::uint64_t first_;
  std::map<std::uint64_t, std::vector<double>> intervals_;
};

}  // namespace pdesmas::detail
