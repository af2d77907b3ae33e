#include "api/types/every.h"

#include <algorithm>
#include <cmath>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas {

Every::Every(double interval)
    : interval_(interval), first_(interval), whole_(interval == std::trunc(interval)) {
  if (!(interval > 0 && std::isfinite(interval)))
    throw ModelError("Every needs an interval above 0, not " + detail::FormatNumber(interval));
}

Every Every::From(Time first) const {
  if (!(first >= Time(0) && first < Time::Never()))
    throw ModelError("Every cannot start from time " + detail::FormatNumber(first.value));
  Every every = *this;
  every.first_ = Time(first.value + 0.0);  // never -0
  const double intervals = std::round(first.value / interval_);
  const bool is_multiple =
      detail::RoundedTo15Digits(intervals * interval_) == detail::RoundedTo15Digits(first.value);
  every.intervals_to_first_ = is_multiple ? intervals : 0;
  every.whole_ = interval_ == std::trunc(interval_) && first.value == std::trunc(first.value);
  return every;
}

Every Every::InPhase(Phase phase) const {
  Every every = *this;
  every.phase_ = phase;
  return every;
}

// Times are worked out and rounded as those of samples are, so that the two meet.
detail::Key Every::Instant(double index) const {
  const double time = intervals_to_first_ > 0 && !whole_ ? (intervals_to_first_ + index) * interval_
                                                         : first_.value + index * interval_;
  return {Time(whole_ ? time : detail::RoundedTo15Digits(time)), detail::Key::StageOf(phase_)};
}

double Every::CountUpTo(const detail::Key& key) const {
  if (key.time < first_ && whole_) return 0;
  // Rounding can put the estimate out by one either way.
  constexpr int kMostSteps = 4;
  const double estimate = std::max(0.0, std::floor((key.time - first_) / interval_) - 1);
  for (int step = 0; step < kMostSteps; ++step) {
    if (key.InstantEnd() < Instant(estimate + step)) return estimate + step;
  }
  throw ModelError("an interval of " + detail::FormatNumber(interval_) +
                   " is too short to advance time from " + detail::FormatNumber(key.time.value));
}

}  // namespace pdesmas
