#pragma once

#include <algorithm>

#include "alp/events/event_list.h"
#include "clp/thresholds.h"

namespace pdesmas::detail {

// An event of a dead agent is dropped when it comes up, which may be far in the future. This says
// when to sweep the event list for them instead: only after it has doubled, so that a sweep costs
// O(1) for each event, and only if it holds several events for each agent.
class SweepTimer {
 public:
  SweepTimer(const AgentTable& agents, EventList& events, const Thresholds& thresholds)
      : agents_(agents), events_(events), thresholds_(thresholds) {}

  bool Due() {
    // Counting the events takes O(lists).
    if (agents_.freed() - freed_ <=
        std::max(thresholds_.sweep_after_deaths, events_.tickets().lists() / 2))
      return false;
    freed_ = agents_.freed();
    return events_.size() >=
           std::max(2 * kept_, thresholds_.sweep_from_events_per_agent * agents_.size());
  }
  void OnSwept() { kept_ = events_.size(); }

 private:
  const AgentTable& agents_;
  EventList& events_;
  const Thresholds& thresholds_;
  std::uint64_t freed_ = 0;
  std::uint64_t kept_ = 0;
};

}  // namespace pdesmas::detail
