#include "alp/agents/agent_table.h"

#include <limits>

#include "core/assertion.h"
#include "core/errors.h"

namespace pdesmas::detail {

RecordLayout::RecordLayout(const Definition& definition, const KindSpec& kind)
    : spec(kind),
      space(kind.space ? &definition.store(*kind.space) : nullptr),
      space_id(kind.space.value_or(StoreId{})),
      deferred(space != nullptr && space->deferred),
      entry(space != nullptr ? space->layout() : EntryLayout()),
      entry_size(entry.size()),
      state_offset(offsetof(AgentRecord, head) + entry_size +
                   (deferred ? entry_size + sizeof(Key) : 0)),
      size(state_offset + Padded(kind.size)) {}

AgentTable::AgentTable(const Definition& definition, WorkerId self, IdRange usual_ids)
    : self_(self), indexed_(definition.UsesIds()), by_id_(indexed_ ? usual_ids : IdRange()) {
  for (const KindSpec& kind : definition.kinds) pools_.push_back({RecordLayout(definition, kind)});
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
    if (pool.used % kSlabRecords == 0) {
      pool.slabs.push_back(arena_.Allocate(kSlabRecords * pool.layout.size));
    }
    pool.vacant.push_back(pool.used++);
  }
  const Address address{pool.vacant.back(), Raw(kind), Raw(self_)};
  pool.vacant.pop_back();
  if (!pool.vacant.empty()) Prefetch(&At(Raw(kind), pool.vacant.back()));
  auto* agent = new (&At(Raw(kind), address.slot))
      AgentRecord{.status = AgentRecord::Status::kUnborn, .head = {id, address}};
  ++size_;
  if (indexed_ && !by_id_.Insert(id, address)) RefuseSharedId(id);
  return *agent;
}

[[gnu::noinline]] void AgentTable::Free(AgentRecord& agent) {
  PDESMAS_ASSERT(agent.status != AgentRecord::Status::kVacant, "a record is freed only once");
  Pool& pool = pools_[agent.head.address.kind];
  if (pool.layout.owns_memory(agent)) pool.layout.spec.destroy(pool.layout.state(agent));
  if (indexed_) by_id_.Erase(agent.head.id);
  pool.vacant.push_back(agent.head.address.slot);
  agent = AgentRecord();
  --size_;
}

std::size_t AgentTable::Rebuild(StoreId space, EntryStore& entries) const {
  std::size_t records = 0;
  std::array<EntryStore::Listed, kSlabRecords> listed;
  for (const Pool& pool : pools_) {
    if (pool.layout.space == nullptr || pool.layout.space_id != space) continue;
    records += pool.used;
    for (std::uint32_t first = 0; first < pool.used; first += kSlabRecords) {
      std::byte* record = pool.slabs[first / kSlabRecords];
      std::size_t count = 0;
      for (std::uint32_t left = std::min(kSlabRecords, pool.used - first); left > 0;
           --left, record += pool.layout.size) {
        auto& agent = *reinterpret_cast<AgentRecord*>(record);
        listed[count] = {agent.cell, agent.entry()};
        count += agent.status == AgentRecord::Status::kAlive ? 1 : 0;
      }
      entries.AddAbsent(std::span(listed).first(count));
    }
  }
  return records;
}

void RefuseSharedId(AgentId id) {
  throw ModelError("two agents drew the id " + std::to_string(Raw(id)) + "; use another seed");
}

}  // namespace pdesmas::detail
