#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Brings the stores into line with an agent's record, after a direct cycle has changed its entry.
class EntryWriter {
 public:
  explicit EntryWriter(WorkerState& worker) : worker_(worker), partition_(worker.clp.partition) {}

  // `key` is that from which the write is seen. A newborn `was_listed` nowhere.
  void Write(AgentRecord& agent, const RecordLayout& layout, const Key& key, bool was_listed);

  // Fills a space that has been left empty so far.
  void Index(StoreId space);

 private:
  void WriteDeferred(AgentRecord& agent, const RecordLayout& layout, const Key& key,
                     bool was_listed);
  void WriteToGrid(AgentRecord& agent, const RecordLayout& layout, const Key& key, bool was_listed);
  void Submit(StoreId store, Move move, const Key& key, Bytes entry);

  WorkerState& worker_;
  Partition& partition_;
};

}  // namespace pdesmas::detail
