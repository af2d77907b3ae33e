#include "clp/kd_tree.h"

#include <algorithm>
#include <numeric>

namespace pdesmas::detail {

KdTree::KdTree(std::uint32_t workers, int dimensions, std::vector<Coordinates> sample)
    : dimensions_(static_cast<std::size_t>(dimensions)), cuts_(workers) {
  Split(0, workers, {{0, 0, 0}, {1, 1, 1}}, sample);
}

void KdTree::Split(std::uint32_t first, std::uint32_t end, const Box& box,
                   std::span<Coordinates> sample) {
  if (end - first < 2) return;
  // Of equal sides the last is cut, which keeps a worker's rows together in memory.
  std::size_t axis = 0;
  for (std::size_t other = 1; other < dimensions_; ++other) {
    if (box.high[other] - box.low[other] >= box.high[axis] - box.low[axis]) axis = other;
  }
  const std::uint32_t middle = std::midpoint(first, end);
  const double share = static_cast<double>(middle - first) / (end - first);
  const auto below = static_cast<std::size_t>(share * static_cast<double>(sample.size()));
  std::ranges::sort(sample, {}, [axis](const Coordinates& point) { return point[axis]; });
  const double at = sample.size() < end - first || below == 0
                        ? std::lerp(box.low[axis], box.high[axis], share)
                        : std::midpoint(sample[below - 1][axis], sample[below][axis]);
  cuts_[middle] = {axis, at};

  Box lower = box;
  Box upper = box;
  lower.high[axis] = upper.low[axis] = at;
  Split(first, middle, lower, sample.first(below));
  Split(middle, end, upper, sample.subspan(below));
}

WorkerId KdTree::Owner(const Coordinates& point) const {
  std::uint32_t first = 0;
  for (auto end = static_cast<std::uint32_t>(cuts_.size()); end - first > 1;) {
    const std::uint32_t middle = std::midpoint(first, end);
    (point[cuts_[middle].axis] < cuts_[middle].at ? end : first) = middle;
  }
  return WorkerId{first};
}

}  // namespace pdesmas::detail
