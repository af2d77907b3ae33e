#include "alp/agents/agent_table.h"

#include <limits>

#include "core/assertion.h"
#include "core/errors.h"

namespace pdesmas::detail {

AgentTable::AgentTable(const Definition& definition, WorkerId self, IdRange usual_ids, bool lazy,
                       Team& team)
    : team_(team), self_(self), uses_ids_(definition.UsesIds()), usual_ids_(usual_ids) {
  for (const KindSpec& kind : definition.kinds) {
    pools_.push_back({RecordLayout(definition, kind), SlotPool(team)});
    entry_.Extend(pools_.back().layout.entry.size());
  }
  if (uses_ids_ && !lazy) Index();
}

[[gnu::noinline]] void AgentTable::Index() {
  indexed_ = true;
  by_id_ = AddressBook(usual_ids_);
  ForEach([this](const AgentRecord& agent) {
    if (!by_id_.Insert(agent.id, agent.address(self_))) RefuseSharedId(agent.id);
  });
}

AgentTable::~AgentTable() {
  ForEach([this](AgentRecord& agent) {
    const RecordLayout& kind = layout(agent);
    if (kind.owns_memory(agent)) kind.spec.destroy(kind.state(agent));
  });
}

std::uint32_t AgentTable::AddVacantRecord(KindId kind) {
  Pool& pool = pools_[Raw(kind)];
  if (pool.used == std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
  if (pool.used % kSlabRecords == 0)
    pool.slabs.push_back(arena_.Allocate(kSlabRecords * pool.layout.size));
  new (&pool[pool.used]) AgentRecord{.slot = pool.used, .kind = Raw(kind)};
  return pool.used++;
}

AgentRecord& AgentTable::Allocate(KindId kind, AgentId id) {
  Pool& pool = pools_[Raw(kind)];
  const std::uint32_t slot = pool.vacant.Take([&] { return AddVacantRecord(kind); });
  if (const std::uint32_t* next = pool.vacant.Next()) Prefetch(&pool[*next]);
  AgentRecord& agent = pool[slot];
  agent.status = AgentRecord::Status::kUnborn;
  agent.id = id;
  if (pool.layout.entry.grid()) pool.layout.offsets.AttachedSlot(agent) = 0;
  if (!indexed_) return agent;
  const auto lock = team_.Lock();
  if (!by_id_.Insert(id, {slot, Raw(kind), Raw(self_)})) RefuseSharedId(id);
  return agent;
}

[[gnu::noinline]] void AgentTable::Free(AgentRecord& agent) {
  PDESMAS_ASSERT(agent.status != AgentRecord::Status::kVacant, "a record is freed only once");
  Pool& pool = pools_[agent.kind];
  if (pool.layout.owns_memory(agent)) pool.layout.spec.destroy(pool.layout.state(agent));
  if (indexed_) {
    const auto lock = team_.Lock();
    by_id_.Erase(agent.id);
  }
  PDESMAS_ASSERT(!pool.layout.IsAttached(agent), "no list leads to a vacant record");
  // A slot is given up rather than let its count wrap, as an old ticket might then match.
  const auto incarnation = static_cast<std::uint16_t>(agent.incarnation + 1);
  pool.vacant.Give(agent.slot, incarnation != 0);
  agent = AgentRecord{.slot = agent.slot, .incarnation = incarnation, .kind = agent.kind};
}

void RefuseSharedId(AgentId id) {
  throw ModelError("two agents drew the id " + std::to_string(Raw(id)) + "; use another seed");
}

}  // namespace pdesmas::detail
