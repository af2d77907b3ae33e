// An agent that leaves its worker's cells is "misplaced". It goes on running on that worker,
// through subscriptions, until all workers pause at a committed time. It then has no history, so
// migrating it is a plain copy.
#pragma once

#include "alp/population/affinity.h"
#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

inline bool IsMisplaced(const WorkerState& worker, const AgentRecord& agent) {
  if (const std::optional<StoreId> store = PlacingStore(worker.agents.layout(agent), agent))
    return !worker.clp.partition[*store].Owns(agent.cell);
  return Raw(agent.head.id) >= kFirstBornId &&
         worker.plan.placement.Home(agent.head.id) != worker.messenger.self();
}

// Leaves a copy of the agent's entry in its grid, if the entry itself was attached there.
inline void Detach(WorkerState& worker, AgentRecord& agent) {
  if (const RecordLayout& layout = worker.agents.layout(agent); layout.IsAttached(agent))
    worker.clp.partition[layout.space_id].grid().ReplaceByCopy(agent.entry());
}

// As Partition::Repartition.
std::size_t HandOverCells(WorkerState& worker, const Ownership& ownership, const Key& key);

// Sends each misplaced agent, with its pending events, to the worker that it belongs on. Every
// cycle up to `now` must have committed.
void SendMisplacedAgents(WorkerState& worker, Time now);
void ReceiveAgent(WorkerState& worker, const Packet& packet);

// Puts the entry of an agent that the worker starts with in its space and roster.
void InstallStartingEntry(WorkerState& worker, AgentRecord& agent);

}  // namespace pdesmas::detail
