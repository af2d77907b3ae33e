#pragma once

#include <tsl/robin_map.h>

#include <vector>

#include "alp/agenda.h"
#include "alp/counters.h"
#include "clp/reading.h"

namespace pdesmas::detail {

// Agents that wait for a snapshot or for the throttle, while their worker runs others.
class Parking {
 public:
  Parking(Agenda& agenda, Counters& counters) : agenda_(agenda), counters_(counters) {}

  void Park(Event event, const Reading& reading, Seconds now);
  // A parked agent's other events wait with it. Returns whether this one does.
  bool Join(const Event& event) { return !parked_.empty() && JoinIfParked(event); }

  void ReleaseForSnapshot();
  // Those whose delay is over, and those at GVT, whom nothing may hold.
  void ReleaseFromThrottle(Seconds now, Time gvt);

  Key least_key() const;
  // When the next delay is over.
  Seconds next_release() const;

 private:
  struct Parked {
    Reading::Wait wait = Reading::Wait::kNone;
    Key least;
    Seconds since{};
    Seconds until{};
    std::vector<Event> events;
  };

  bool JoinIfParked(const Event& event);
  template <class Due>
  void Release(Due due);

  Agenda& agenda_;
  Counters& counters_;
  tsl::robin_map<AgentId, Parked, IdHash> parked_;
};

}  // namespace pdesmas::detail
