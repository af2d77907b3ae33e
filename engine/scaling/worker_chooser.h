#pragma once

#include "engine/settings/leg_control.h"

namespace pdesmas::detail {

// Decides when a leg of a run ends, and how many workers the next one has. All real times are
// measured from the start of the run.
class WorkerChooser {
 public:
  virtual ~WorkerChooser() = default;

  // Those of the present leg or, once that is to end, of the next.
  virtual std::uint32_t workers() const = 0;
  // Whether the present leg may yet be discarded. Its output is held back for as long.
  virtual bool may_discard() const = 0;

  // The leg's workers are set up, with the state as of `start`.
  virtual void OnStarted(Time start, Seconds now) = 0;
  // As in LegControl.
  virtual bool WantsMark(Seconds now) = 0;
  virtual bool EndsAt(const Mark& mark, Seconds now) = 0;

  // Whether to give up the leg in the middle of an instant, and to start the next one from the
  // state that this one started from. It is asked only while the leg may be discarded.
  virtual bool Discards(Seconds now) = 0;
  // A leg that may be discarded could not run on this many workers.
  virtual void OnFailed() = 0;
};

}  // namespace pdesmas::detail
