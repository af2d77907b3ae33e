#pragma once

#include "alp/cycle/undoable_cycle.h"
#include "alp/events/parking.h"
#include "alp/fields/rule_runner.h"
#include "alp/worker/key_check.h"
#include "alp/worker/plan.h"

namespace pdesmas::detail {

// The parts of one worker, wired together. Each may use only those above it.
struct WorkerState {
  WorkerState(const Plan& run, Channels& channels, std::unique_ptr<Policy> policy)
      : plan(run), history(run.history_chunk), messenger(channels), throttle(std::move(policy)) {
    if (!plan.irreversible())
      state_log.UseSavers(plan.model, plan.state_saving, plan.thresholds, *plan.clock);
  }

  // A rough measure of the memory that the worker needs.
  std::uint64_t size() const { return agents.size() + event_list.size(); }

  // For an agent whose death cannot be undone. Under windows, a component's lookahead is still
  // asked for until GVT has passed its death.
  void Bury(AgentRecord& dead, const Key& key) {
    if (plan.execution == Execution::kWindowed) {
      registry.NoteDeath(dead, key);
    } else {
      registry.Remove(dead);
    }
  }

  // Lets the parts of the team's jobs add and remove agents and entries, until JoinPools. See
  // SlotPool::Split.
  void SplitPools(std::size_t parts, std::size_t work) {
    ForEachPool([&](SlotPool& pool) { pool.Split(parts, work); });
  }
  void JoinPools() { ForEachPool(&SlotPool::Join); }
  void ForEachPool(const std::function<void(SlotPool&)>& visit) {
    for (std::size_t kind = 0; kind < agents.kinds(); ++kind) visit(agents.pool(kind));
    for (const Shard& shard : clp.partition.shards()) {
      if (shard.spec.type == StoreType::kSpace && shard.spec.geometry.grid)
        visit(shard.grid().slots());
    }
  }

  // For a job that goes once over all agents and stores.
  std::uint32_t ThreadsForASweep() {
    constexpr double kItemsWorthAThread = 20'000;
    auto items = static_cast<double>(agents.size());
    for (const StoreSpec& store : definition.stores)
      items += store.type == StoreType::kField ? static_cast<double>(store.geometry.sites()) : 0;
    return team.ThreadsFor(items, kItemsWorthAThread);
  }

  Cycle::Parts PartsWith(EventList& own_events, StoreReader& own_reader, ReadPatterns& own_patterns,
                         Counters& own_counters, MechanismCounts& own_mechanisms) {
    return {plan.model,   plan.placement, agents,        clp,        router,
            *plan.clock,  reach,          totals,        own_events, own_reader,
            own_patterns, own_counters,   own_mechanisms};
  }

  const Plan& plan;
  Team team{plan.team};
  ThreadLog thread_log;
  const Definition& definition = plan.model.definition();
  Counters counters;
  SharedCycles shared_cycles;
  MechanismCounts mechanisms;
  TimeAccount time_account{*plan.clock};
  History history;
  Messenger messenger;
  Throttle throttle;
  Clp clp{definition.stores,
          plan.placement,
          plan.vector_filter,
          plan.thresholds.indexes,
          {history, messenger, throttle, mechanisms, time_account, team}};
  AgentTable agents{definition, messenger.self(), plan.IdsAtHome(messenger.self()),
                    plan.indexes_lazily(), team};
  EventList event_list{
      agents, messenger.self(), messenger.workers(),
      plan.runs_stages() ? std::optional(plan.thresholds.tickets_after_wakes) : std::nullopt};
  Parking parking{event_list, throttle, counters};
  StateLog state_log{history, agents, event_list, clp, throttle, counters, mechanisms};
  OutputBuffer output{Tallies(definition, plan.samples, plan.done())};
  SiteSums site_sums{{clp.partition, messenger, output, mechanisms}};
  // By total: its serialised value.
  std::vector<Buffer> totals{definition.totals.size()};
  RuleRunner rules{
      {definition, clp.partition, messenger, output, mechanisms, totals, team, thread_log},
      plan.seed,
      plan.done()};
  Directory directory{plan.placement, messenger};
  Registry registry{agents, directory, state_log};
  Derouter derouter{definition.routing};
  Router router{{agents, event_list, state_log, registry, directory, output, site_sums, clp,
                 messenger, derouter, counters, mechanisms}};
  ReachCheck reach{definition, plan.tracing == Tracing::kAudit};
  KeyCheck key_check;
  ReadPatterns patterns{definition.stores.size()};
  Cycle::Parts cycle_parts = PartsWith(event_list, clp.reader, patterns, counters, mechanisms);
  UndoableCycle cycle{cycle_parts, plan.tracing};
};

}  // namespace pdesmas::detail
