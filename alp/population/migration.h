// An agent that leaves its worker's cells is "misplaced". It goes on running on that worker,
// through subscriptions, until all workers pause at a committed time. It then has no history, so
// migrating it is a plain copy.
#pragma once

#include "alp/population/affinity.h"
#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

inline bool IsMisplaced(const WorkerState& worker, const AgentRecord& agent) {
  if (const std::optional<StoreId> store = PlacingStore(worker.agents.layout(agent), agent))
    return !worker.clp.Owns(*store, agent.cell);
  return Raw(agent.head.id) >= kFirstBornId &&
         worker.plan.placement.Home(agent.head.id) != worker.messenger.self();
}

// Sends each misplaced agent, with its pending events, to the worker that it belongs on. Every
// cycle up to `now` must have committed.
void SendMisplacedAgents(WorkerState& worker, Time now);
void ReceiveAgent(WorkerState& worker, const Packet& packet);

// Puts the entry of a newly arrived agent, with its address on this worker, in its space and
// roster.
void InstallEntry(WorkerState& worker, AgentRecord& agent, const Key& key);

}  // namespace pdesmas::detail
