#pragma once

#include <algorithm>
#include <vector>

#include "throttling/track.h"

namespace pdesmas::detail {

// How one policy played a script.
struct Timeline {
  // Only the first agents have tracks, and all the tracks share a limited number of steps.
  explicit Timeline(std::size_t agents_in_script) {
    constexpr std::size_t kMostAgents = 32;
    constexpr std::size_t kMostSteps = 8000;
    const std::size_t shown = std::clamp<std::size_t>(agents_in_script, 1, kMostAgents);
    agents.assign(std::min(shown, agents_in_script), Track(kMostSteps / (shown + 1)));
  }

  Track* TrackOf(std::size_t agent) { return agent < agents.size() ? &agents[agent] : nullptr; }

  std::vector<Track> agents;
  Track gvt;
};

}  // namespace pdesmas::detail
