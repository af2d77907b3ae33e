#pragma once

#include <tsl/robin_map.h>

#include <vector>

#include "alp/events/event_list.h"
#include "alp/output/counters.h"
#include "clp/throttle.h"

namespace pdesmas::detail {

// Holds the events of agents that wait for a cell's snapshot, for the throttle or for GVT, while
// their worker runs other agents.
class Parking {
 public:
  Parking(EventList& event_list, Throttle& throttle, Counters& counters)
      : event_list_(event_list), throttle_(throttle), counters_(counters) {}

  // Takes the event of an abandoned attempt.
  void Park(Event event, const Reading& reading);
  // A parked agent's other events wait with it. Returns whether this one does.
  bool Join(const Event& event) { return !parked_.empty() && JoinIfParked(event); }

  void ReleaseForSnapshot();
  // `reached` is the last key that counts as being at GVT.
  void ReleaseForGvt(const Key& reached);
  void ReleaseAll();
  // Releases the agents whose delay is over or withdrawn, those whose awaited cycle has run, and
  // those at GVT, which the throttle may never hold.
  void ReleaseFromThrottle();

  Key least_key() const;
  // Whether the throttle holds any agent.
  bool holding() const { return holding_; }
  // When the next delay is over.
  Seconds next_release() const { return next_release_; }

 private:
  struct Parked {
    Reading::Wait wait = Reading::Wait::kNone;
    VariableId held_at{};
    Key least;
    Seconds since{};
    Seconds until{};
    std::vector<Event> events;
  };

  bool JoinIfParked(const Event& event);
  bool HoldIsOver(const Parked& parked) const;
  template <class Due>
  void Release(Due due);

  EventList& event_list_;
  Throttle& throttle_;
  Counters& counters_;
  tsl::robin_map<AgentId, Parked, IdHash> parked_;
  // Held agents need no new check until this real time comes, or the throttle has news.
  Seconds next_release_ = Seconds::max();
  std::uint64_t judged_news_ = 0;
  bool holding_ = false;
};

}  // namespace pdesmas::detail
