// An agent that walks off its worker's ground goes on running there, through subscriptions, until
// all workers pause at a committed time. Then it has no history, and moving it is a plain copy.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

inline bool IsStray(const Host& host, const AgentRecord& agent) {
  const RecordLayout& layout = host.agents.layout(agent);
  if (layout.space != nullptr) return !host.clp.Owns(layout.space_id, agent.cell);
  return Raw(agent.head.id) >= kFirstBornId &&
         host.plan.placement.Home(agent.head.id) != host.courier.self();
}

// Sends every stray, with its pending events, to where it belongs. All up to `now` is committed.
void SendStrays(Host& host, Time now);
void Adopt(Host& host, const Packet& parcel);

// Puts a new arrival's entry, with its address here, in its space and roster.
void InstallEntry(Host& host, AgentRecord& agent, const Key& key);

}  // namespace pdesmas::detail
