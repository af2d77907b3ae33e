#include "throttling/window.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

// The window grows while the share of time lost to waiting exceeds the share that running further
// ahead would cost. A replay costs several plain cycles; so does starting to keep history at all.
constexpr double kReplayCost = 6;
constexpr double kAcceptedIdleness = 0.01;
constexpr double kCostOfHistory = 0.5;
constexpr double kGrowth = 1.25;
constexpr double kShrinkage = 0.9;
constexpr double kCyclesForAVerdict = 64;
constexpr double kCyclesThatFitInCache = 1024;
constexpr Seconds kTimeForAVerdict{1e-3};

}  // namespace

Window::Window(Parameters& options)
    : Window(options.Real("size", kAdaptive, AtLeast(kAdaptive),
                          "virtual time; if negative, it balances waiting against replays")) {}

void Window::OnStanding(const Standing& standing) {
  gvt_ = standing.gvt;
  if (adapts_) Adapt(standing);
}

void Window::Adapt(const Standing& standing) {
  // Judge a size only once GVT has crossed a whole window, as rollbacks come after their cause.
  const auto executed = static_cast<double>(standing.executed - since_.executed);
  const double crossed = standing.gvt - since_.gvt;
  const Seconds took = standing.now - since_.now;
  if (crossed <= size_ || (executed < kCyclesForAVerdict && took < kTimeForAVerdict)) return;
  const double blocked = (standing.blocked - since_.blocked) / took;
  const double waste = (1 - blocked) * static_cast<double>(standing.replayed - since_.replayed) /
                       std::max(executed, 1.0);
  const bool speculating =
      2 * static_cast<double>(standing.speculated - since_.speculated) >= executed;
  const double price = speculating ? kReplayCost * waste + kAcceptedIdleness : kCostOfHistory;
  if (blocked > price) {
    size_ = std::max(kGrowth * size_, crossed / 8);
  } else if (waste > 0 || executed > kCyclesThatFitInCache) {
    size_ *= std::clamp(1 - (price - blocked), 0.5, kShrinkage);
  }
  since_ = standing;
}

}  // namespace pdesmas::detail
