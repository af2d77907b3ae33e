#include "throttling/track.h"

#include <algorithm>
#include <utility>

namespace pdesmas::detail {

void Track::MoveTo(Seconds now, Time time) {
  if (steps_.empty() || steps_.back().time != time) Add({now, time});
}

// The end of all cycles keeps its own step, so that the track ends when it really did.
void Track::AddOrMerge(const Step& step) {
  if (steps_.empty() || step.start - steps_.back().start > shortest_step_ ||
      (step.time == Time::Never() && steps_.back().time != Time::Never() &&
       steps_.size() < most_steps_)) {
    steps_.push_back(step);
    return;
  }
  Step& last = steps_.back();
  last.time = step.time;
  last.held += step.held;
  if (step.undone_to == Time::Never()) return;
  const bool first = last.undone_to == Time::Never();
  last.undone_from = first ? step.undone_from : std::max(last.undone_from, step.undone_from);
  last.undone_to = std::min(last.undone_to, step.undone_to);
}

void Track::Add(const Step& step) {
  AddOrMerge(step);
  if (steps_.size() <= most_steps_) return;
  const Seconds length = steps_.back().start - steps_.front().start;
  shortest_step_ = 2 * length / static_cast<double>(most_steps_);
  for (const Step& earlier : std::exchange(steps_, {})) AddOrMerge(earlier);
}

void Track::Shift(Seconds later) {
  for (Step& step : steps_) step.start += later;
}

}  // namespace pdesmas::detail
