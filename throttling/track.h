#pragma once

#include <cstddef>
#include <vector>

#include "core/clock.h"
#include "core/fields.h"
#include "core/time.h"

namespace pdesmas::detail {

// One line of a timeline: the virtual time of an agent or a worker over real time, with its holds
// and rollbacks. When there are too many steps, those that are close in real time are merged.
class Track {
 public:
  // It lasts until the next one starts.
  struct Step {
    Seconds start{};
    // Of the next cycle. It is Never if there is none.
    Time time;
    // For how much of the step the throttle held that cycle.
    Seconds held{};
    // The virtual time that rollbacks undid at its start. Both are Never if there was none.
    Time undone_from = Time::Never();
    Time undone_to = Time::Never();
    PDESMAS_FIELDS(start, time, held, undone_from, undone_to)
  };

  Track() = default;
  explicit Track(std::size_t most_steps) : most_steps_(most_steps) {}

  void MoveTo(Seconds now, Time time);
  // `from` is the latest time that had been reached.
  void RollBack(Seconds now, Time from, Time to) { Add({now, to, {}, from, to}); }
  // Adds to the latest step.
  void AddHold(Seconds held) { steps_.back().held += held; }

  void Shift(Seconds later);
  const std::vector<Step>& steps() const { return steps_; }

  PDESMAS_FIELDS(steps_, most_steps_, shortest_step_)

 private:
  void Add(const Step& step);
  void AddOrMerge(const Step& step);

  std::vector<Step> steps_;
  std::size_t most_steps_ = 2000;
  Seconds shortest_step_{};
};

}  // namespace pdesmas::detail
