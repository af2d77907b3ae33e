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
struct Host {
  Host(const Plan& run, Channels& channels, std::unique_ptr<Policy> policy)
      : plan(run), history(run.history_chunk), courier(channels), throttle(std::move(policy)) {
    if (!alone() && !plan.RunsInWindows()) journal.UseSavers(plan.model, plan.state_saving);
  }

  bool alone() const { return courier.workers() == 1; }
  // A rough measure of the memory that it needs.
  std::uint64_t size() const { return agents.size() + agenda.size(); }

  const Plan& plan;
  const Definition& definition = plan.model.definition();
  Counters counters;
  History history;
  Courier courier;
  Throttle throttle;
  Clp clp{definition.stores,
          plan.placement,
          plan.options,
          history,
          courier,
          throttle,
          [this](StoreId space, EntryStore& entries) { return agents.Relist(space, entries); }};
  AgentTable agents{definition, courier.self(), plan.IdsAtHome(courier.self())};
  Agenda agenda{plan.options.order};
  Parking parking{agenda, throttle, counters};
  Journal journal{history, agents, agenda, throttle, counters};
  Ledger ledger{plan.samples, definition.sum_count};
  Directory directory{plan.placement, courier};
  Registry registry{agents, directory, journal};
  Derouter derouter{definition.routing};
  Router router{
      {agents, agenda, journal, registry, directory, ledger, clp, courier, derouter, counters}};
  Cycle cycle{plan.model, plan.placement, agents,       agenda,
              clp,        router,         plan.tracing, alone() || plan.RunsInWindows()};
};

}  // namespace pdesmas::detail
