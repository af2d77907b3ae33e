#pragma once

#include <vector>

#include "alp/agents/address_book.h"
#include "api/detail/record.h"
#include "core/memory/pages.h"
#include "core/threads/slot_pool.h"
#include "timewarp/history.h"

namespace pdesmas::detail {

[[noreturn]] void RefuseSharedId(AgentId id);

// How far ahead a sweep over records prefetches.
inline constexpr std::size_t kSweepLead = 32 * kCacheLine;

// The records of the agents on one worker. A record stays at its address until it is freed.
class AgentTable {
 public:
  static constexpr std::uint32_t kSlabRecords = 256;

  // `lazy` leaves the index by id empty until it is first needed.
  AgentTable(const Definition& definition, WorkerId self, IdRange usual_ids, bool lazy, Team& team);
  AgentTable(const AgentTable&) = delete;
  AgentTable& operator=(const AgentTable&) = delete;
  ~AgentTable();

  const RecordLayout& layout(std::size_t kind) const { return pools_[kind].layout; }
  const RecordLayout& layout(const AgentRecord& agent) const { return layout(agent.kind); }
  std::size_t kinds() const { return pools_.size(); }
  AgentRecord& At(std::size_t kind, std::uint32_t slot) const { return pools_[kind][slot]; }
  // Null if the agent is gone, even if another has taken its slot.
  AgentRecord* Find(std::size_t kind, std::uint32_t slot, AgentId id) const {
    AgentRecord& agent = At(kind, slot);
    return agent.id == id ? &agent : nullptr;
  }
  EntryHead HeadOf(const AgentRecord& agent) const { return {agent.id, agent.address(self_)}; }
  // The agent's entry as it travels. Without `room`, it is valid until the next call.
  Bytes EntryOf(AgentRecord& agent, std::byte* room) const {
    const RecordLayout& kind = layout(agent);
    kind.entry.CopyBody(kind.entry.Start(room, HeadOf(agent)), kind.body(agent));
    return {room, kind.entry.size()};
  }
  Bytes EntryOf(AgentRecord& agent) const { return EntryOf(agent, entry_.data()); }
  Buffer RoomForAnEntry() const { return entry_; }

  // Only in a model that uses ids.
  const Address* AddressOf(AgentId id) {
    if (!indexed_) [[unlikely]]
      Index();
    return by_id_.Find(id);
  }
  // The same with no change to the table. It finds nobody before the first call of AddressOf.
  const Address* KnownAddressOf(AgentId id) const { return by_id_.Find(id); }
  bool uses_ids() const { return uses_ids_; }

  // The new record is unborn.
  AgentRecord& Allocate(KindId kind, AgentId id);
  void Free(AgentRecord& agent);
  // While a kind's pool is split, threads may allocate and free its records at once.
  SlotPool& pool(std::size_t kind) { return pools_[kind].vacant; }
  std::uint64_t size() const { return SumOverKinds(&SlotPool::taken) - freed(); }
  // How many records have ever been freed.
  std::uint64_t freed() const { return SumOverKinds(&SlotPool::given); }

  // The kind's records that are not vacant.
  std::uint64_t size(std::size_t kind) const {
    return pools_[kind].vacant.taken() - pools_[kind].vacant.given();
  }
  std::uint32_t slots(std::size_t kind) const { return pools_[kind].used; }
  // `visit` may free the agent.
  template <class Visit>
  void ForEach(Visit visit, Part part = {}) const {
    for (std::size_t kind = 0; kind < pools_.size(); ++kind) ForEachOfKind(kind, visit, part);
  }
  template <class Visit>
  void ForEachOfKind(std::size_t kind, Visit&& visit, Part part = {}) const {
    const std::size_t size = layout(kind).size;
    ForEachSlab(kind, part,
                [&](std::byte* record, std::size_t count) __attribute__((always_inline)) {
                  for (; count > 0; --count, record += size) {
                    Prefetch(record + kSweepLead);
                    auto& agent = *reinterpret_cast<AgentRecord*>(record);
                    if (agent.status != AgentRecord::Status::kVacant) visit(agent);
                  }
                });
  }
  // Calls `visit(first record, count)` for each run of records, vacant ones included.
  template <class Visit>
  void ForEachSlab(std::size_t kind, Part part, Visit visit) const {
    const Pool& pool = pools_[kind];
    for (std::size_t slab = part.First(pool.slabs.size()); slab < part.End(pool.slabs.size());
         ++slab)
      visit(pool.slabs[slab], std::min<std::size_t>(kSlabRecords, pool.used - slab * kSlabRecords));
  }
  template <class Visit>
  void ForEachKindIn(StoreId space, const Visit& visit) const {
    for (std::size_t kind = 0; kind < pools_.size(); ++kind) {
      if (layout(kind).spec.space == space) visit(kind);
    }
  }

 private:
  // The records of one kind, by slot.
  struct Pool {
    AgentRecord& operator[](std::uint32_t slot) const {
      return *reinterpret_cast<AgentRecord*>(slabs[slot / kSlabRecords] +
                                             slot % kSlabRecords * layout.size);
    }

    RecordLayout layout;
    SlotPool vacant;
    std::vector<std::byte*> slabs{};
    std::uint32_t used = 0;
  };

  void Index();
  std::uint32_t AddVacantRecord(KindId kind);
  std::uint64_t SumOverKinds(std::uint64_t (SlotPool::*count)() const) const {
    std::uint64_t sum = 0;
    for (const Pool& pool : pools_) sum += (pool.vacant.*count)();
    return sum;
  }

  Team& team_;
  WorkerId self_;
  bool uses_ids_;
  IdRange usual_ids_;
  bool indexed_ = false;
  Arena arena_;
  mutable Buffer entry_;
  std::vector<Pool> pools_;
  AddressBook by_id_{{}};
};

}  // namespace pdesmas::detail
