#pragma once

#include <vector>

#include "alp/agents/address_book.h"
#include "api/detail/definition.h"
#include "core/memory/pages.h"
#include "ssv/entries/entry_store.h"
#include "timewarp/history.h"

namespace pdesmas::detail {

// Where an agent with no position writes: the field to which its record's `cell` belongs. It only
// steers placement; see alp/population/affinity.h.
struct Affinity {
  static constexpr std::uint8_t kNoField = 0xff;

  std::uint8_t field = kNoField;
  // How many more of its cycles must write near the one before until the affinity holds.
  std::uint8_t unsure = 1;
  PDESMAS_FIELDS(field, unsure)

  bool holds() const { return unsure == 0; }
};

// The start of an agent's record. The rest of its entry follows `head`; see RecordLayout.
struct AgentRecord {
  // From kAlive on, the private state exists.
  enum class Status : std::uint8_t { kVacant, kUnborn, kAlive, kDead, kFailed };

  // The CycleRecord of the agent's latest cycle, whose key is the agent's LVT.
  Link history = Link::kNone;
  // The cell that holds the agent's entry. For an agent with no position, see Affinity.
  CellIndex cell = 0;
  Status status = Status::kVacant;
  // Whether the agent has finished no cycle since an abandoned attempt ran its first Think. If so,
  // the next attempt need not repeat that Think.
  bool think_still_valid = false;
  Affinity affinity{};
  EntryHead head{kNobody, {}};

  bool has_state() const { return status >= Status::kAlive; }
  std::byte* bytes() { return reinterpret_cast<std::byte*>(this); }
  std::byte* entry() { return reinterpret_cast<std::byte*>(&head); }
};

// The layout of one kind's records. The entry in the record is the authority; spaces hold copies.
// In a deferred space the record also keeps the key of the entry's last write, and the entry as it
// was before that write's instant. The agent itself sees that earlier entry until the instant is
// over.
struct RecordLayout {
  RecordLayout(const Definition& definition, const KindSpec& kind);

  Key& written(AgentRecord& agent) const {
    return *reinterpret_cast<Key*>(agent.entry() + 2 * entry_size);
  }
  std::byte* earlier_entry(AgentRecord& agent) const { return agent.entry() + entry_size; }
  void* state(AgentRecord& agent) const { return agent.bytes() + state_offset; }
  bool owns_memory(const AgentRecord& agent) const { return spec.owns_memory && agent.has_state(); }

  const KindSpec& spec;
  // Null if the kind has no position.
  const StoreSpec* space;
  StoreId space_id;
  bool deferred;
  EntryLayout entry;
  std::size_t entry_size;
  std::size_t state_offset;
  std::size_t size;
};

[[noreturn]] void RefuseSharedId(AgentId id);

// The records of the agents on one worker. A record stays at its address until it is freed.
class AgentTable {
 public:
  AgentTable(const Definition& definition, WorkerId self, IdRange usual_ids);
  AgentTable(const AgentTable&) = delete;
  AgentTable& operator=(const AgentTable&) = delete;
  ~AgentTable();

  const RecordLayout& layout(std::size_t kind) const { return pools_[kind].layout; }
  const RecordLayout& layout(const AgentRecord& agent) const {
    return layout(agent.head.address.kind);
  }
  AgentRecord& At(std::size_t kind, std::uint32_t slot) const {
    const Pool& pool = pools_[kind];
    return *reinterpret_cast<AgentRecord*>(pool.slabs[slot / kSlabRecords] +
                                           slot % kSlabRecords * pool.layout.size);
  }
  void PrefetchRecord(Address address) const { Prefetch(&At(address.kind, address.slot)); }
  // Null if the agent is gone, even if another has taken its slot.
  AgentRecord* Find(std::size_t kind, std::uint32_t slot, AgentId id) const {
    AgentRecord& agent = At(kind, slot);
    return agent.head.id == id ? &agent : nullptr;
  }
  // Only in a model that uses ids.
  const Address* AddressOf(AgentId id) const { return by_id_.Find(id); }
  bool indexed() const { return indexed_; }

  // The new record is unborn.
  AgentRecord& Allocate(KindId kind, AgentId id);
  void Free(AgentRecord& agent);
  std::uint64_t size() const { return size_; }

  // Adds to `entries` the entry of each living agent in the space. Returns how many records it has
  // visited.
  std::size_t Rebuild(StoreId space, EntryStore& entries) const;
  // `visit` may free the agent.
  template <class Visit>
  void ForEach(Visit visit) const {
    for (std::size_t kind = 0; kind < pools_.size(); ++kind) {
      for (std::uint32_t slot = 0; slot < pools_[kind].used; ++slot) {
        AgentRecord& agent = At(kind, slot);
        if (agent.status != AgentRecord::Status::kVacant) visit(agent);
      }
    }
  }

 private:
  static constexpr std::uint32_t kSlabRecords = 256;

  struct Pool {
    RecordLayout layout;
    std::vector<std::byte*> slabs{};
    std::vector<std::uint32_t> vacant{};
    std::uint32_t used = 0;
  };

  WorkerId self_;
  bool indexed_;
  Arena arena_;
  std::vector<Pool> pools_;
  AddressBook by_id_;
  std::uint64_t size_ = 0;
};

}  // namespace pdesmas::detail
