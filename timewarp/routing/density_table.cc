#include "timewarp/routing/density_table.h"

#include <algorithm>
#include <bit>

namespace pdesmas::detail {

std::span<double> DensityTable::At(std::uint64_t interval) {
  if (interval - first_ >= capacity_) {
    DensityTable old = *this;
    capacity_ = std::bit_ceil(interval - first_ + 1);
    cells_.assign(capacity_ * width_, 0);
    for (std::uint64_t i = first_; i < end_; ++i)
      std::ranges::copy(old.Column(i), Column(i).begin());
  }
  end_ = std::max(end_, interval + 1);
  return Column(interval);
}

void DensityTable::FreeBefore(std::uint64_t interval) {
  for (; first_ < std::min(interval, end_); ++first_) std::ranges::fill(Column(first_), 0);
  first_ = std::max(first_, interval);
  end_ = std::max(end_, first_);
}

}  // namespace pdesmas::detail
