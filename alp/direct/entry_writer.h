#pragma once

#include <vector>

#include "alp/agents/entry_moves.h"
#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Brings the stores into line with an agent's record, after a direct cycle has changed its entry.
// A deferred space gets the entry from the record only when the instant is over.
class EntryWriter {
 public:
  EntryWriter(WorkerState& worker, const Cycle::Parts& parts)
      : worker_(worker), parts_(parts), partition_(worker.clp.partition) {}

  // `cause` is the key of the change. A newborn `was_listed` nowhere.
  void Write(AgentRecord& agent, const RecordLayout& layout, const Key& cause, bool was_listed);

  // For an immediate change to an agent that has been read by id. It only stores to the record, and
  // so need not wait for it to reach the cache. Returns false if Write must do it.
  bool AlterById(AgentRecord& agent, const RecordLayout& layout, const std::byte* entry);

  // The agents whose entries a deferred space has yet to get. Some may have ceased to be `pending`.
  // Whoever adds to the list must then call NotePending.
  DenseVector<AgentRecord*>& pending(StoreId space) { return pending_[Raw(space)]; }
  void NotePending(const Key& cycle);
  void ForgetPending() {
    for (auto& agents : pending_) agents.clear();
  }
  // Passes a pending entry on, so that the record may change again. Unless it is `final`, it
  // becomes ordinary deferred writes.
  void Submit(AgentRecord& pending, bool final);

 private:
  friend class Flusher;

  // If the write is `final`, it needs no undo record.
  void Store(AgentRecord& agent, const RecordLayout& layout, const Key& key, bool was_listed,
             bool final);
  bool TakesInPlace(const Shard& shard, CellIndex cell) const;
  void StoreInGrid(AgentRecord& agent, const RecordLayout& layout, CellIndex from);
  void StoreInRoster(StoreId roster, AgentRecord& agent, const Key& key, bool final);
  void SubmitMove(StoreId store, Move move, const Key& key, AgentRecord& agent);

  WorkerState& worker_;
  const Cycle::Parts& parts_;
  Partition& partition_;
  Buffer entry_ = worker_.agents.RoomForAnEntry();
  // By store.
  std::vector<DenseVector<AgentRecord*>> pending_{partition_.shards().size()};
};

}  // namespace pdesmas::detail
