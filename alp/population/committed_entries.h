// The records of one worker's agents in a space, as they were at the end of a time that GVT has
// passed. A space need not be indexed to be sampled.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

template <class Visit>
void ForEachAgentAt(const WorkerState& worker, StoreId space, Time time, Visit visit) {
  worker.agents.ForEachKindIn(space, [&](std::size_t kind) {
    worker.agents.ForEachOfKind(kind, [&](AgentRecord& present) {
      AgentRecord& agent = worker.state_log.AsOf(present, time);
      if (agent.alive()) visit(agent);
    });
  });
}

}  // namespace pdesmas::detail
