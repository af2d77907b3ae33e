// The writes to its space and roster that follow from a change in an agent's record.
#pragma once

#include "api/detail/record.h"
#include "clp/placement/placement.h"
#include "ssv/move.h"

namespace pdesmas::detail {

// Also sets the agent's cell. A newborn `was_listed` nowhere.
[[gnu::always_inline]] inline Move UpdateCell(const Placement& placement,
                                              const RecordLayout& layout, AgentRecord& agent,
                                              bool was_listed) {
  const CellIndex from = was_listed ? agent.cell : Move::kNowhere;
  if (!agent.alive()) return {.from = from};
  agent.cell = placement.CellOf(layout.space_id, agent.id, layout.Position(agent));
  return Move::Between(from, agent.cell);
}

inline Move RosterMove(const Placement& placement, const AgentRecord& agent) {
  const CellIndex cell = placement.id_cells().Of(agent.id);
  return agent.alive() ? Move{.to = cell} : Move{.from = cell};
}

}  // namespace pdesmas::detail
