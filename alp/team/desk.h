#pragma once

#include "alp/direct/entry_writer.h"

namespace pdesmas::detail {

// The parts of a worker that cycles change as they run, of which each thread needs its own.
struct Desk {
  // See Cycle::Parts for the `outbox`.
  Desk(WorkerState& whole, Outbox* outbox) : worker(whole) { parts.outbox = outbox; }

  WorkerState& worker;
  Counters counters;
  MechanismCounts mechanisms;
  ReadPatterns patterns = worker.patterns;
  StoreReader reader{worker.clp.partition, worker.throttle, mechanisms, worker.time_account,
                     worker.plan.vector_filter};
  EventList event_list{worker.agents, WorkerId{0}, 1, worker.plan.thresholds.tickets_after_wakes};
  Cycle::Parts parts = worker.PartsWith(event_list, reader, patterns, counters, mechanisms);
  EntryWriter entries{worker, parts};
};

}  // namespace pdesmas::detail
