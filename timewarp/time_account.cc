#include "timewarp/time_account.h"

#include <algorithm>
#include <utility>

namespace pdesmas::detail {
namespace {

constexpr std::uint64_t kSlicesBetweenSamples = 256;
// The first slices are short, and their caches are cold.
constexpr std::uint64_t kFirstSampledSlice = 16;
constexpr int kReadingsToTimeTheClock = 8;

}  // namespace

Seconds TimeAccount::TakeElapsed() {
  const Seconds before = std::exchange(charged_to_, clock_.Now());
  return std::exchange(started_, true) ? charged_to_ - before : Seconds(0);
}

void TimeAccount::ChargeCycles(std::uint64_t executed) {
  running_ += TakeElapsed();
  executed_ = executed;
}

Seconds TimeAccount::TimeOfACycle() const {
  return running_ / std::max(static_cast<double>(executed_), 1.0);
}

[[gnu::noinline]] void TimeAccount::ChargeAbandoned(std::uint64_t executed) {
  const Seconds elapsed = TakeElapsed();
  const Seconds finished =
      std::min(elapsed, TimeOfACycle() * static_cast<double>(executed - executed_));
  running_ += finished;
  spent_.retries += elapsed - finished;
  executed_ = executed;
}

void TimeAccount::BeginSlice() {
  sampling_ = slices_ % kSlicesBetweenSamples == kFirstSampledSlice;
  if (!sampling_) return;
  sample_history_ = sample_rest_ = {};
  const Seconds began = clock_.Now();
  for (int i = 0; i < kReadingsToTimeTheClock; ++i) lap_began_ = clock_.Now();
  clock_cost_ = (lap_began_ - began) / kReadingsToTimeTheClock;
}

[[gnu::noinline]] void TimeAccount::Lap(Seconds& part) {
  const Seconds began = std::exchange(lap_began_, clock_.Now());
  part += lap_began_ - began - clock_cost_;
}

// Shares are averaged, and not times, so that a slice in which the thread lost its core counts no
// more than any other. A slice may lack most of its cycles' work, as when a Think was done in an
// earlier attempt. So each of its events counts as at least half a mean cycle.
void TimeAccount::EndSlice(std::size_t events) {
  slices_ += events > 0 ? 1 : 0;
  if (!std::exchange(sampling_, false) || events == 0) return;
  Lap(sample_rest_);
  if (sample_rest_ <= Seconds(0)) return;
  const Seconds history = std::max(sample_history_, Seconds(0));
  const Seconds least = TimeOfACycle() * static_cast<double>(events) / 2;
  history_shares_ += history / std::max(history + sample_rest_, least);
  ++samples_;
}

TimeSpent TimeAccount::Spent(double efficiency) const {
  const Seconds committed = efficiency * running_;
  const Seconds history = history_shares_ / std::max(samples_, 1.0) * committed;
  TimeSpent spent = spent_;
  spent.Merge({.useful = committed - history, .replays = running_ - committed, .history = history});
  return spent;
}

}  // namespace pdesmas::detail
