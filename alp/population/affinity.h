// An agent with no position may keep writing in one part of a field. It then belongs on the worker
// that owns that part, just as an agent in a space belongs with its cell.
#pragma once

#include <optional>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// The store to which the record's `cell` belongs, if that cell places the agent.
inline std::optional<StoreId> PlacingStore(const RecordLayout& layout, const AgentRecord& agent) {
  if (layout.space != nullptr) return layout.space_id;
  return agent.affinity.holds() ? std::optional(StoreId{agent.affinity.field}) : std::nullopt;
}

inline void InheritAffinity(const AgentRecord& parent, AgentRecord& child) {
  child.affinity = parent.affinity;
  child.cell = parent.cell;
}

// Call once a cycle of an agent with no position has posted its effects. Its children with no
// position start with its affinity, as short-lived agents have no time to form their own.
void UpdateAffinity(WorkerState& worker, AgentRecord& agent, Packets effects);

}  // namespace pdesmas::detail
