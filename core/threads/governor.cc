#include "core/threads/governor.h"

#include <algorithm>
#include <utility>

namespace pdesmas::detail {
namespace {

constexpr Seconds kLeastWindow{0.4e-3};
// Several threads must take less than this share of one's time.
constexpr double kWorthTheCores = 0.95;
constexpr double kShareForTrials = 0.015;
// Savings outlast a stall of this length, but not a machine that stays busy.
constexpr Seconds kMostSavings{8e-3};
// How many times as long as it took to measure one thread may pass before that is done again.
constexpr double kBetweenMeasurements = 80;

}  // namespace

std::uint32_t Governor::Threads(double work) {
  if (!shares_ && !team_->forced()) return 1;
  const std::uint32_t useful = team_->ThreadsFor(work * cost_.count(), kLeastPiece.count());
  return team_->forced() ? useful : std::min(useful, most_);
}

void Governor::Note(std::uint32_t threads, double work, Seconds time, std::uint64_t cycles) {
  if (threads > 1) {
    ThreadLog::Entry& entry = log_->by_threads[threads];
    entry.wall += time;
    entry.cycles += cycles;
  }
  if (cycles > 0) log_->mostly_alone += threads > 1 ? -time : time;
  Window& window = threads > 1 ? shared_ : alone_;
  window = {window.work + work, window.time + time};
  if (window.time < kLeastWindow || window.work == 0) return;
  const bool shared = shares_;
  threads > 1 ? JudgeShared(std::exchange(window, {}), threads)
              : JudgeAlone(std::exchange(window, {}));
  if (shares_ == shared) return;
  ++log_->changes;
  spell_ = {};
}

Seconds Governor::GainOf(const Window& shared) const {
  return kWorthTheCores * shared.work * cost_ - shared.time;
}

// A short window may have met cold caches or lost its core, so the better of two counts. Just after
// the team has worked, the data is in other caches, so a brief look can show only a small rise.
void Governor::JudgeAlone(const Window& window) {
  constexpr double kMostRiseAtAGlance = 1.1;
  const bool is_long = window.time > 10 * kLeastWindow;
  const Window before = std::exchange(last_alone_, window);
  const bool is_first = !shares_ && spell_ == Seconds(0);
  if (!shares_) spell_ += window.time;
  if (is_first && !is_long) return;
  const bool is_settled =
      shares_ || (!is_first && spell_ > 2 * last_shared_.time + kLeastWindow * 10);
  const Seconds cost =
      is_first || before.work == 0 ? window.cost() : std::min(window.cost(), before.cost());
  cost_ = is_settled || last_shared_.work == 0 ? cost : std::min(cost, kMostRiseAtAGlance * cost_);
  if (shares_) return;
  // The team may only have seemed to lose, because the work had got heavier.
  if (is_settled && !std::exchange(has_appealed_, true) && GainOf(last_shared_) > Seconds(0))
    balance_ = std::max(balance_, kStake);
  balance_ += kShareForTrials * window.time;
  shares_ = balance_ >= kStake;
  measured_in_ = is_first ? window.time : window.time + before.time;
}

// The first window of all has started the threads, and touched their memory. One loss may likewise
// be an accident, so much of it is forgiven, but ever less as the losses go on.
void Governor::JudgeShared(const Window& window, std::uint32_t threads) {
  if (std::exchange(last_shared_, window).work == 0) return;
  balance_ = std::min(balance_ + GainOf(window), std::max(kMostSavings, window.time));
  spell_ += window.time;
  if (balance_ >= kMostSavings) most_debt_ = kStake;
  if (spell_ <= measured_in_ + window.time) cost_then_ = window.cost();
  // The gain is too good to be true, or the work has got lighter.
  const bool doubtful = cost_ > 1.5 * threads * window.cost() || window.cost() < 0.7 * cost_then_;
  if (balance_ < Seconds(0)) {
    shares_ = has_appealed_ = false;
    balance_ = std::max(balance_, -std::exchange(most_debt_, 4 * most_debt_));
    most_ = std::max(threads / 2, 2U);
  } else if (spell_ > (doubtful ? 1 : kBetweenMeasurements) * measured_in_) {
    shares_ = false;
    most_ = std::min(2 * most_, team_->size());
  }
}

}  // namespace pdesmas::detail
