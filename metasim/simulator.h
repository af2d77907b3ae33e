// The meta-simulator: it plays a script on one processor for each agent, in simulated real time.
#pragma once

#include <cstdint>

#include "metasim/script.h"
#include "metasim/timeline.h"
#include "throttling/catalogue.h"

namespace pdesmas::detail {

struct Score {
  // The number of cycles undone, and the number of times that an agent was rolled back.
  std::uint64_t replayed = 0;
  std::uint64_t rollbacks = 0;
  // Time spent waiting, summed over the agents.
  Seconds delay{};
  Seconds elapsed{};
};

// Each agent gets a policy of its own. Both functions fill in the timeline, unless it is null.
Score Simulate(const Script& script, const PolicyFactory& make_policy,
               Timeline* timeline = nullptr);

// The lower bound on elapsed time: each read waits for exactly the writes that should precede it.
Score SimulateClairvoyant(const Script& script, Timeline* timeline = nullptr);

}  // namespace pdesmas::detail
