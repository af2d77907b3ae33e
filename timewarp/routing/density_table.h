#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace pdesmas::detail {

// BC-DR's densities for one set of candidates: how many late messages each has taken, divided by
// its weight, in each interval of time. The intervals lie in a ring buffer that doubles when it is
// too short.
class DensityTable {
 public:
  DensityTable(std::size_t candidates, std::uint64_t first)
      : width_(candidates), first_(first), end_(first), cells_(candidates * capacity_) {}

  // The candidates' densities in one interval, which must not have been freed. The span is valid
  // until the next call.
  std::span<double> At(std::uint64_t interval);
  void FreeBefore(std::uint64_t interval);
  bool empty() const { return first_ >= end_; }

 private:
  std::span<double> Column(std::uint64_t interval) {
    return std::span(cells_).subspan(interval % capacity_ * width_, width_);
  }

  std::size_t width_;
  std::uint64_t capacity_ = 4;
  std::uint64_t first_;
  std::uint64_t end_;
  std::vector<double> cells_;
};

}  // namespace pdesmas::detail
