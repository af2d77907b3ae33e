#pragma once

#include "alp/cycle/cycle.h"
#include "alp/events/parking.h"
#include "alp/worker/plan.h"

namespace pdesmas::detail {

// The parts of one worker, wired together. Each may use only those above it.
struct WorkerState {
  WorkerState(const Plan& run, Channels& channels, std::unique_ptr<Policy> policy)
      : plan(run), history(run.history_chunk), messenger(channels), throttle(std::move(policy)) {
    if (!plan.irreversible())
      state_log.UseSavers(plan.model, plan.state_saving, plan.options.thresholds, *plan.clock);
  }

  // A rough measure of the memory that the worker needs.
  std::uint64_t size() const { return agents.size() + event_list.size(); }

  const Plan& plan;
  const Definition& definition = plan.model.definition();
  Counters counters;
  MechanismCounts mechanisms;
  TimeAccount time_account{*plan.clock};
  History history;
  Messenger messenger;
  Throttle throttle;
  Clp clp{definition.stores,
          plan.placement,
          plan.options,
          history,
          messenger,
          throttle,
          mechanisms,
          time_account,
          [this](StoreId space, EntryStore& entries) { return agents.Rebuild(space, entries); }};
  AgentTable agents{definition, messenger.self(), plan.IdsAtHome(messenger.self())};
  EventList event_list{plan.options.order};
  Parking parking{event_list, throttle, counters};
  StateLog state_log{history, agents, event_list, throttle, counters, mechanisms};
  OutputBuffer output{plan.samples, definition.sum_count};
  Directory directory{plan.placement, messenger};
  Registry registry{agents, directory, state_log};
  Derouter derouter{definition.routing};
  Router router{{agents, event_list, state_log, registry, directory, output, clp, messenger,
                 derouter, counters, mechanisms}};
  Cycle cycle{plan.model, plan.placement, agents,       event_list,         clp,
              router,     *plan.clock,    plan.tracing, plan.irreversible()};
};

}  // namespace pdesmas::detail
