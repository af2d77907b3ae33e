// The entries of one worker's agents as they were at the end of a time that GVT has passed. They
// come from the agents' records, so a space need not be indexed to be sampled.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

template <class Visit>
void ForEachEntryAt(const WorkerState& worker, StoreId space, Time time, Visit visit) {
  worker.agents.ForEachKindIn(space, [&](std::size_t kind) {
    const std::size_t size = worker.agents.layout(kind).entry_size;
    worker.agents.ForEachOfKind(kind, [&](AgentRecord& present) {
      AgentRecord& agent = worker.state_log.AsOf(present, time);
      if (agent.status == AgentRecord::Status::kAlive) visit(Bytes(agent.entry(), size));
    });
  });
}

}  // namespace pdesmas::detail
