#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/sync/gvt_round.h"

namespace pdesmas::detail {

// A synchronisation protocol: it decides which of one worker's events may run now. All protocols
// share the GVT rounds, through which output commits and the run pauses and ends.
class Protocol {
 public:
  // What the worker allows in one step, whatever the protocol.
  struct Limits {
    std::size_t events;
    // No event later than this may run. It is negative while none may.
    Time time;
    std::uint64_t history_weight;
  };

  virtual ~Protocol() = default;

  virtual Progress Run(const Limits& limits) = 0;

  // Called once the worker has committed up to the broadcast's GVT.
  virtual void OnBroadcast(const GvtBroadcast& /*broadcast*/) {}
  virtual void AddTo(GvtReport& /*report*/) {}
  // Takes a packet that only this protocol sends.
  virtual void OnPacket(const Packet& /*packet*/) {
    PDESMAS_ASSERT(false, "all workers of a run use the same protocol");
  }

  // Whether the throttle kept the last step from running an event.
  virtual bool throttled() const { return false; }
  // The protocol relies on no event from another worker being before this time.
  virtual Time safe_bound() const { return Time(0); }
  // Whether nothing more becomes safe until the next GVT round. The worker then runs all that is
  // safe before it reports, rather than reporting at a steady pace.
  virtual bool advances_by_rounds() const { return false; }
};

}  // namespace pdesmas::detail
