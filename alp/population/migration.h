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
  return Raw(agent.id) >= kFirstBornId &&
         worker.plan.placement.Home(agent.id) != worker.messenger.self();
}

// Lets the agent's entry in a grid be written as an item; see GridStore.
inline void Detach(WorkerState& worker, AgentRecord& agent) {
  if (const RecordLayout& layout = worker.agents.layout(agent); layout.IsAttached(agent))
    worker.clp.partition[layout.space_id].grid().Detach(
        std::exchange(layout.offsets.AttachedSlot(agent), 0));
}

// As Partition::Repartition.
std::size_t HandOverCells(WorkerState& worker, const Ownership& ownership, const Key& key);

// Sends each misplaced agent, with its pending events, to the worker that it belongs on. Every
// cycle up to `now` must have committed.
void SendMisplacedAgents(WorkerState& worker, Time now);
void ReceiveAgent(WorkerState& worker, const Packet& packet);

}  // namespace pdesmas::detail
