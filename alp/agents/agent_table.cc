#include "alp/agents/agent_table.h"

#include <limits>

#include "core/assertion.h"
#include "core/errors.h"

namespace pdesmas::detail {

AgentTable::AgentTable(const Definition& definition, WorkerId self, IdRange usual_ids, bool lazy)
    : self_(self), uses_ids_(definition.UsesIds()), usual_ids_(usual_ids) {
  for (const KindSpec& kind : definition.kinds) {
    pools_.push_back({RecordLayout(definition, kind)});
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

AgentRecord& AgentTable::Allocate(KindId kind, AgentId id) {
  Pool& pool = pools_[Raw(kind)];
  if (pool.vacant.empty()) {
    if (pool.used == std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
    if (pool.used % kSlabRecords == 0)
      pool.slabs.push_back(arena_.Allocate(kSlabRecords * pool.layout.size));
    new (&pool[pool.used]) AgentRecord{.slot = pool.used, .kind = Raw(kind)};
    pool.vacant.push_back(pool.used++);
  }
  const Address address{pool.vacant.back(), Raw(kind), Raw(self_)};
  pool.vacant.pop_back();
  if (!pool.vacant.empty()) Prefetch(&At(Raw(kind), pool.vacant.back()));
  AgentRecord& agent = pool[address.slot];
  agent.status = AgentRecord::Status::kUnborn;
  agent.id = id;
  if (pool.layout.entry.grid()) pool.layout.offsets.AttachedSlot(agent) = 0;
  ++pool.size;
  ++size_;
  if (indexed_ && !by_id_.Insert(id, address)) RefuseSharedId(id);
  return agent;
}

[[gnu::noinline]] void AgentTable::Free(AgentRecord& agent) {
  PDESMAS_ASSERT(agent.status != AgentRecord::Status::kVacant, "a record is freed only once");
  Pool& pool = pools_[agent.kind];
  if (pool.layout.owns_memory(agent)) pool.layout.spec.destroy(pool.layout.state(agent));
  if (indexed_) by_id_.Erase(agent.id);
  PDESMAS_ASSERT(!pool.layout.IsAttached(agent), "no list leads to a vacant record");
  // A slot is given up rather than let its count wrap, as an old ticket might then match.
  const auto incarnation = static_cast<std::uint16_t>(agent.incarnation + 1);
  if (incarnation != 0) pool.vacant.push_back(agent.slot);
  agent = AgentRecord{.slot = agent.slot, .incarnation = incarnation, .kind = agent.kind};
  --pool.size;
  --size_;
  ++freed_;
}

void RefuseSharedId(AgentId id) {
  throw ModelError("two agents drew the id " + std::to_string(Raw(id)) + "; use another seed");
}

}  // namespace pdesmas::detail
