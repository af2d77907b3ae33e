#pragma once

#include <algorithm>
#include <cstddef>

#include "core/clock.h"

namespace pdesmas::detail {

// How many events to run between two looks at the clock and the channels, steered so that they
// take about the same real time however heavy a cycle is.
class Slice {
 public:
  explicit Slice(Seconds target) : target_(target) {}

  std::size_t size() const { return size_; }

  // After each slice. `full` says that it ran all its events.
  void Adapt(bool full, Seconds now) {
    const Seconds took = now - last_;
    last_ = now;
    if (!full) return;
    if (took > 2 * target_) size_ = std::max<std::size_t>(1, size_ * 3 / 4);
    if (took < target_) size_ += size_ / 4 + 1;
  }

 private:
  Seconds target_;
  Seconds last_{};
  std::size_t size_ = 1;
};

}  // namespace pdesmas::detail
