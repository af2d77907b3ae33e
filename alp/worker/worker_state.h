#pragma once

#include "alp/cycle/cycle.h"
#include "alp/events/parking.h"
#include "alp/output/saved_run.h"
#include "api/model.h"

namespace pdesmas::detail {

// What all workers of a run agree on.
struct Plan {
  const Model& model;
  Census census;
  Placement placement;
  SampleClock samples;
  ClpOptions options;
  std::size_t history_chunk;
  StateSaving state_saving;
  Tracing tracing;
  // Set under a conservative engine.
  std::optional<Prediction> conservative;
  // Null if the run starts from time 0.
  std::shared_ptr<const SavedRun> saved;

  // Shared state is read with no notice, so there only the instant at GVT is ever safe. Messages
  // alone allow a window of time, in which no cycle is abandoned either.
  bool RunsInWindows() const { return conservative && model.definition().stores.empty(); }
  std::uint64_t samples_before() const {
    return saved ? samples.CountUpTo(saved->milestone.time) : 0;
  }

  // About the starting ids whose home is the worker; none if they have gaps.
  IdRange IdsAtHome(WorkerId worker) const {
    if (census.id_end > 2 * census.agents || !placement.homes().in_runs()) return {};
    const std::uint64_t workers = placement.workers();
    return {census.id_end * Raw(worker) / workers, census.id_end * (Raw(worker) + 1) / workers};
  }
};

// The parts of one worker, wired together. Each may use only those above it.
struct WorkerState {
  WorkerState(const Plan& run, Channels& channels, std::unique_ptr<Policy> policy)
      : plan(run), history(run.history_chunk), messenger(channels), throttle(std::move(policy)) {
    if (!alone() && !plan.RunsInWindows()) state_log.UseSavers(plan.model, plan.state_saving);
  }

  bool alone() const { return messenger.workers() == 1; }
  // A rough measure of the memory that it needs.
  std::uint64_t size() const { return agents.size() + event_list.size(); }

  const Plan& plan;
  const Definition& definition = plan.model.definition();
  Counters counters;
  History history;
  Messenger messenger;
  Throttle throttle;
  Clp clp{definition.stores,
          plan.placement,
          plan.options,
          history,
          messenger,
          throttle,
          [this](StoreId space, EntryStore& entries) { return agents.Rebuild(space, entries); }};
  AgentTable agents{definition, messenger.self(), plan.IdsAtHome(messenger.self())};
  EventList event_list{plan.options.order};
  Parking parking{event_list, throttle, counters};
  StateLog state_log{history, agents, event_list, throttle, counters};
  OutputBuffer output{plan.samples, definition.sum_count};
  Directory directory{plan.placement, messenger};
  Registry registry{agents, directory, state_log};
  Derouter derouter{definition.routing};
  Router router{{agents, event_list, state_log, registry, directory, output, clp, messenger,
                 derouter, counters}};
  Cycle cycle{plan.model, plan.placement, agents,       event_list,
              clp,        router,         plan.tracing, alone() || plan.RunsInWindows()};
};

}  // namespace pdesmas::detail
