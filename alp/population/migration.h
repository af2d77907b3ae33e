// An agent that walks off its worker's ground goes on running there, through subscriptions, until
// all workers pause at a committed time. Then it has no history, and moving it is a plain copy.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

inline bool IsMisplaced(const WorkerState& worker, const AgentRecord& agent) {
  const RecordLayout& layout = worker.agents.layout(agent);
  if (layout.space != nullptr) return !worker.clp.Owns(layout.space_id, agent.cell);
  return Raw(agent.head.id) >= kFirstBornId &&
         worker.plan.placement.Home(agent.head.id) != worker.messenger.self();
}

// Sends every stray, with its pending events, to where it belongs. All up to `now` is committed.
void SendMisplacedAgents(WorkerState& worker, Time now);
void ReceiveAgent(WorkerState& worker, const Packet& packet);

// Puts a new arrival's entry, with its address here, in its space and roster.
void InstallEntry(WorkerState& worker, AgentRecord& agent, const Key& key);

}  // namespace pdesmas::detail
