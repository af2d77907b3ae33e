#include "alp/population/affinity.h"

#include <cmath>

namespace pdesmas::detail {
namespace {

// As a share of the field's extent.
constexpr double kNear = 0.125;
// A smaller field could draw all agents to a few workers.
constexpr std::uint32_t kFewestCellsForEachWorker = 4;

bool MayPlace(const WorkerState& worker, const Packet& effect) {
  if (effect.type != PacketType::kWrite || Raw(effect.store()) >= Affinity::kNoField) return false;
  const Placement& placement = worker.plan.placement;
  return worker.definition.store(effect.store()).spatial() &&
         placement.lattice(effect.store()).size() >=
             kFewestCellsForEachWorker * placement.workers();
}

// The agent's id picks among its writes. Agents that each write a whole row are thus spread along
// the rows, and each picks about the same place every time.
const Packet* TypicalWrite(const WorkerState& worker, AgentId id, Packets effects) {
  std::uint64_t count = 0;
  for (const Packet& effect : effects) count += MayPlace(worker, effect) ? 1 : 0;
  if (count == 0) return nullptr;
  std::uint64_t skip = (Mix(Raw(id)) >> 32) * count >> 32;
  for (const Packet& effect : effects) {
    if (MayPlace(worker, effect) && skip-- == 0) return &effect;
  }
  return nullptr;
}

bool AreNear(const Lattice& lattice, CellIndex a, CellIndex b) {
  if (a == b) return true;
  const Coordinates from = lattice.UnitCentre(a);
  const Coordinates to = lattice.UnitCentre(b);
  for (std::size_t axis = 0; axis < from.size(); ++axis) {
    if (std::abs(to[axis] - from[axis]) > kNear) return false;
  }
  return true;
}

void Follow(const WorkerState& worker, AgentRecord& agent, const Packet& write) {
  Affinity& affinity = agent.affinity;
  if (affinity.field != Raw(write.store()) ||
      !AreNear(worker.plan.placement.lattice(write.store()), agent.cell, write.cell())) {
    affinity.field = Raw(write.store()) & Affinity::kNoField;
    affinity.unsure = std::min<unsigned>(worker.plan.thresholds.affinity_after_cycles, 3) & 3;
  } else if (!affinity.holds()) {
    --affinity.unsure;
  }
  agent.cell = write.cell();
}

}  // namespace

[[gnu::noinline]] void UpdateAffinity(WorkerState& worker, AgentRecord& agent, Packets effects) {
  if (const Packet* write = TypicalWrite(worker, agent.id, effects)) Follow(worker, agent, *write);
  if (agent.affinity.field == Affinity::kNoField) return;
  for (const Packet& effect : effects) {
    if (effect.type != PacketType::kEvent || effect.action() != Action::kBirth) continue;
    AgentRecord& child = worker.agents.At(effect.address().kind, effect.address().slot);
    if (worker.agents.layout(child).space == nullptr) InheritAffinity(agent, child);
  }
}

}  // namespace pdesmas::detail
