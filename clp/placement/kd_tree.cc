#include "clp/placement/kd_tree.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pdesmas::detail {

KdTree::KdTree(std::uint32_t workers, int dimensions, std::vector<Coordinates> sample,
               const Coordinates& bands)
    : cuts_(workers), bands_(bands) {
  Split(0, workers, static_cast<std::size_t>(dimensions), kUnitBox, sample);
}

void KdTree::Split(std::uint32_t first, std::uint32_t end, std::size_t dimensions, const Box& box,
                   std::span<Coordinates> sample) {
  if (end - first < 2) return;
  // Cut the longest side. A tie goes to the last axis, which keeps a worker's rows together in
  // memory.
  std::size_t axis = 0;
  for (std::size_t other = 1; other < dimensions; ++other) {
    if (box.high[other] - box.low[other] >= box.high[axis] - box.low[axis]) axis = other;
  }
  const std::uint32_t middle = std::midpoint(first, end);
  const double share = static_cast<double>(middle - first) / (end - first);
  const auto below = static_cast<std::size_t>(share * static_cast<double>(sample.size()));
  std::ranges::sort(sample, {}, [axis](const Coordinates& point) { return point[axis]; });
  const double at = sample.size() < end - first || below == 0
                        ? std::lerp(box.low[axis], box.high[axis], share)
                        : std::midpoint(sample[below - 1][axis], sample[below][axis]);
  cuts_[middle] = {axis, {at, 0, 0}};
  std::vector<Load> loads;
  for (const Coordinates& point : sample) loads.push_back({point, 1});
  cuts_[middle].Snap(loads, bands_[axis]);

  Box lower = box;
  Box upper = box;
  lower.high[axis] = upper.low[axis] = cuts_[middle].at[0];
  Split(first, middle, dimensions, lower, sample.first(below));
  Split(middle, end, dimensions, upper, sample.subspan(below));
}

// A front that lies along a cut soon moves off it, and leaves all the load on one side. A cut
// across the front stays good.
void KdTree::Cut::Turn(std::span<const Load> loads) {
  constexpr double kLengthOverWidth = 4;
  if (loads.size() < 2) return;
  Coordinates spread{};
  std::vector<double> along(loads.size());
  for (std::size_t each = 0; each < spread.size(); ++each) {
    std::ranges::transform(loads, along.begin(),
                           [&](const Load& load) { return load.point[each]; });
    std::ranges::sort(along);
    spread[each] = along[3 * along.size() / 4] - along[along.size() / 4];
  }
  const auto widest = std::ranges::max_element(spread);
  if (*widest > kLengthOverWidth * spread[axis])
    axis = static_cast<std::size_t>(widest - spread.begin());
}

// Moves the cut so that the weight below it is closest to `wanted_below`. With fewer than two
// distinct points, the cut does not move.
void KdTree::Cut::Slide(std::span<Load> loads, double wanted_below) {
  std::ranges::sort(loads, {}, [this](const Load& load) { return RankOf(load.point); });
  double below = 0;
  double least_error = HUGE_VAL;
  for (std::size_t i = 1; i < loads.size(); ++i) {
    below += loads[i - 1].weight;
    const Coordinates last = RankOf(loads[i - 1].point);
    const Coordinates next = RankOf(loads[i].point);
    if (last == next || std::abs(below - wanted_below) >= least_error) continue;
    least_error = std::abs(below - wanted_below);
    at = last[0] == next[0] ? next : Coordinates{std::midpoint(last[0], next[0]), 0, 0};
  }
}

// Stores whose cells differ in size then have nearly the same border. Between their borders, cycles
// are put off or read another worker's cells.
void KdTree::Cut::Snap(std::span<const Load> loads, double bands) {
  constexpr double kMostShareMoved = 0.015;
  const Cut snapped{axis, {std::round(at[0] * bands) / bands, 0, 0}};
  double total = 0;
  double moved = 0;
  for (const Load& load : loads) {
    total += load.weight;
    moved += HasBelow(load.point) != snapped.HasBelow(load.point) ? load.weight : 0;
  }
  if (moved < kMostShareMoved * total && std::abs(snapped.at[0] - at[0]) < kMostShareMoved)
    *this = snapped;
}

void KdTree::Balance(std::vector<Load> loads, std::span<const double> fixed) {
  Balance(0, loads, fixed);
}

void KdTree::Balance(std::uint32_t first, std::span<Load> loads, std::span<const double> fixed) {
  if (fixed.size() < 2) return;
  const auto lower = static_cast<std::uint32_t>(fixed.size() / 2);
  double total = std::reduce(fixed.begin(), fixed.end());
  for (const Load& load : loads) total += load.weight;
  Cut& cut = cuts_[first + lower];
  cut.Turn(loads);
  cut.Slide(loads, total * lower / static_cast<double>(fixed.size()) -
                       std::reduce(fixed.begin(), fixed.begin() + lower));
  cut.Snap(loads, bands_[cut.axis]);
  const auto below = static_cast<std::size_t>(
      std::ranges::count_if(loads, [&](const Load& load) { return cut.HasBelow(load.point); }));
  Balance(first, loads.first(below), fixed.first(lower));
  Balance(first + lower, loads.subspan(below), fixed.subspan(lower));
}

Box KdTree::BoxOf(WorkerId worker) const {
  Box box = kUnitBox;
  std::uint32_t first = 0;
  for (auto end = static_cast<std::uint32_t>(cuts_.size()); end - first > 1;) {
    const std::uint32_t middle = std::midpoint(first, end);
    const auto& [axis, at] = cuts_[middle];
    if (Raw(worker) < middle) {
      box.high[axis] = std::min(box.high[axis], at[0]);
      end = middle;
    } else {
      box.low[axis] = std::max(box.low[axis], at[0]);
      first = middle;
    }
  }
  return box;
}

WorkerId KdTree::Owner(const Coordinates& point) const {
  std::uint32_t first = 0;
  for (auto end = static_cast<std::uint32_t>(cuts_.size()); end - first > 1;) {
    const std::uint32_t middle = std::midpoint(first, end);
    (cuts_[middle].HasBelow(point) ? end : first) = middle;
  }
  return WorkerId{first};
}

}  // namespace pdesmas::detail
