#include "api/links.h"

#include <string>

#include "core/errors.h"

namespace pdesmas::detail {

Match ReadLinkedAgent(CyclePort& port, StoreId roster, const Entries& nodes, Slot end) {
  const AgentId id = nodes.IdOf(end);
  if (const Match other = port.ReadEntry(roster, id); other.entries != nullptr) return other;
  throw ModelError("it follows a link to agent " + std::to_string(Raw(id)) +
                   ", which it has removed");
}

}  // namespace pdesmas::detail
