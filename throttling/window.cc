#include "throttling/window.h"

#include <algorithm>
#include <utility>

namespace pdesmas::detail {
namespace {

// The window grows while the share of time lost to waiting exceeds the share that running further
// ahead would cost. Rolling back a light cycle costs as much as running several, and saving history
// roughly doubles a cycle's cost.
constexpr double kMostReplayCost = 3;
constexpr double kAcceptedIdleness = 0.002;
constexpr double kCostOfHistory = 0.5;
constexpr double kGrowth = 1.25;
constexpr double kGrowthAtFirst = 2;
constexpr double kShrinkage = 0.9;
constexpr double kCyclesForADecision = 64;
constexpr double kCyclesThatFitInCache = 1024;
constexpr Seconds kTimeForADecision{1e-3};
// With no more cycles than this in a GVT round, the model's time is taken to be continuous. A
// window of 0 would then run one cycle in each round, rather than whole instants in lockstep.
constexpr double kFewestCyclesInAnInstant = 2;
// When a trial of speculation proves slower than lockstep, the next is put off for this many times
// the trial's length.
constexpr double kRestAfterLosing = 50;
// Across hosts, the GVT that a worker knows is up to this many rounds old. A smaller window would
// hold back even the slowest worker.
constexpr double kRoundsThatGvtLags = 3;
constexpr double kLeastFreeShare = 0.05;

}  // namespace

Window::Window(Parameters& options)
    : Window(options.Real("size", kAdaptive, AtLeast(kAdaptive),
                          "virtual time; if negative, it balances waiting against replays")) {}

void Window::OnStanding(const Standing& standing) {
  rounds_ += standing.gvt > std::exchange(gvt_, standing.gvt) ? 1 : 0;
  // Judge a size only once GVT has crossed a whole window, as rollbacks come after their cause.
  const auto executed = static_cast<double>(standing.executed - since_.executed);
  const double crossed = standing.gvt - since_.gvt;
  const Seconds took = standing.now - since_.now;
  open_ = adapts_ && standing.latency > Seconds(0) && since_.now == Seconds(0) &&
          rounds_ <= kRoundsThatGvtLags;
  if (!adapts_ || open_ || crossed <= size_ || took <= Seconds(0) ||
      (executed < kCyclesForADecision && took < kTimeForADecision))
    return;
  const bool speculating =
      2 * static_cast<double>(standing.speculated - since_.speculated) >= executed ||
      executed <= kFewestCyclesInAnInstant * rounds_;
  if (PrefersLockstep(speculating, {crossed, took}, standing.now)) {
    size_ = 0;
  } else {
    Resize(standing, speculating);
    if (standing.latency > Seconds(0)) size_ = std::max(size_, LeastAcrossHosts(standing));
  }
  rounds_ = 0;
  since_ = standing;
}

// A time-stepped model can run in lockstep: whole instants at GVT, with no history. This compares
// GVT's measured rate in lockstep with its rate under speculation.
bool Window::PrefersLockstep(bool speculating, const Pace& last, Seconds now) {
  if (!speculating) {
    lockstep_ = {0.9 * lockstep_.crossed + last.crossed, 0.9 * lockstep_.took + last.took};
    trial_ = {};
    return now < rest_until_ && lockstep_.rate() > lost_rate_;
  }
  trial_ = {trial_.crossed + last.crossed, trial_.took + last.took};
  if (trial_.took < kTimeForADecision || trial_.rate() >= lockstep_.rate()) return false;
  lost_rate_ = trial_.rate();
  rest_until_ = now + kRestAfterLosing * trial_.took;
  // Lockstep must be measured again before it can win another comparison.
  lockstep_ = trial_ = {};
  return true;
}

// The smallest useful window across hosts. It is based on how far GVT would have moved in a round
// if this worker had not been blocked.
double Window::LeastAcrossHosts(const Standing& standing) const {
  const double free = 1 - (standing.blocked - since_.blocked) / (standing.now - since_.now);
  return kRoundsThatGvtLags * (standing.gvt - since_.gvt) / rounds_ /
         std::max(free, kLeastFreeShare);
}

void Window::Resize(const Standing& standing, bool speculating) {
  const auto executed = static_cast<double>(standing.executed - since_.executed);
  const double blocked = (standing.blocked - since_.blocked) / (standing.now - since_.now);
  const double waste = (1 - blocked) * static_cast<double>(standing.replayed - since_.replayed) /
                       std::max(executed, 1.0);
  const Seconds cycle = MeanCycle(standing);
  const double replay_cost = cycle > Seconds(0)
                                 ? std::min(kMostReplayCost, 1 + standing.hold_cost / cycle)
                                 : kMostReplayCost;
  const double price = speculating ? replay_cost * waste + kAcceptedIdleness : kCostOfHistory;
  const double crossed = standing.gvt - since_.gvt;
  if (blocked > price) {
    // The size of a large window is seldom reviewed, so an overshoot would take long to correct.
    // Growth is therefore fast only at the start.
    const bool starting = speculating && standing.replayed == 0 && executed < kCyclesThatFitInCache;
    size_ = starting ? std::max(kGrowthAtFirst * size_, crossed)
                     : std::max(kGrowth * size_, crossed / 8);
  } else if (waste > 0 || executed > kCyclesThatFitInCache) {
    size_ *= std::clamp(1 - (price - blocked), 0.5, kShrinkage);
  }
}

}  // namespace pdesmas::detail
