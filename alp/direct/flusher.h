#pragma once

#include "alp/direct/entry_writer.h"

namespace pdesmas::detail {

// Ends an instant: gives the deferred spaces their pending entries, and applies all other deferred
// writes.
class Flusher {
 public:
  Flusher(WorkerState& worker, EntryWriter& entries) : worker_(worker), entries_(entries) {}

  // As DeferredWrites::Flush.
  void Flush(bool final);

 private:
  using Agents = std::span<AgentRecord*>;

  template <class NewCell, class Visit>
  void ForEachPending(Agents agents, std::uint32_t threads, NewCell new_cell, Visit visit);
  void SubmitAll(StoreId space, bool final, std::uint32_t threads);
  void Repack(StoreId space, std::uint32_t threads);

  WorkerState& worker_;
  EntryWriter& entries_;
  // By store.
  std::vector<Governor> governors_{worker_.definition.stores.size(),
                                   {worker_.team, worker_.thread_log}};
};

}  // namespace pdesmas::detail
