#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "alp/cycle/tracer.h"
#include "alp/output/counters.h"
#include "alp/state_saving/state_saving.h"
#include "core/clock.h"
#include "core/ids.h"
#include "core/input/input_watch.h"
#include "core/memory/bytes.h"
#include "core/time.h"
#include "engine/lists/agent_list.h"
#include "engine/lists/row_list.h"
#include "engine/output/figures.h"
#include "engine/output/frame.h"
#include "engine/settings/checkpointing.h"
#include "timewarp/mechanisms.h"
#include "timewarp/routing/derouter.h"

namespace pdesmas::detail {

// Receives a run's committed output, in order, from one thread of rank 0.
class RunObserver {
 public:
  virtual ~RunObserver() = default;

  virtual void OnSample(Time /*time*/, std::span<const double> /*observables*/) {}
  virtual void OnAgents(Time /*time*/, const AgentList& /*agents*/) {}
  virtual void OnFrame(Time /*time*/, const Frame& /*frame*/) {}
  virtual void OnLogLine(Time /*time*/, AgentId /*agent*/, std::string_view /*line*/) {}
  virtual void OnTrace(Time /*time*/, AgentId /*agent*/, const TracedCycle& /*cycle*/) {}
  // All output up to the milestone's time has come, and none after it. If this throws, the run
  // fails.
  virtual void OnCheckpoint(const Milestone& /*milestone*/, const Receipts& /*shares*/) {}
  // Something that the user should know of while the run goes on.
  virtual void OnWarning(const std::string& /*text*/) {}
  // Called often. `cycles` may include some that are yet to commit.
  virtual void OnProgress(Time /*gvt*/, std::uint64_t /*cycles*/, Seconds /*elapsed*/) {}
};

enum class StopReason : std::uint8_t { kUntil, kNoEvents, kInterrupted, kPredicate, kFailed };

// How a run whose threads share a world has divided its time.
struct Scaling {
  struct Share {
    Seconds wall{};
    std::uint64_t cycles = 0;
    PDESMAS_FIELDS(wall, cycles)
  };

  // By the number of threads.
  std::map<std::uint32_t, Share> by_workers;
  std::uint64_t changes = 0;
  // The time that the changes took. Only the stored runs of release 0.2.0 have any.
  Seconds overhead{};
  PDESMAS_FIELDS(by_workers, changes, overhead)
};

// What such a run's threads have done.
struct Teamwork {
  // The time in which only the leader worked, over that and all threads' time in shared jobs.
  double serial_share = 1;
  SharedCycles cycles{};
  std::string advice{};
};

// A finished run. Only rank 0's is filled in.
struct Outcome {
  std::string digest;
  StopReason stop_reason = StopReason::kUntil;
  // Before `until` only if the run was interrupted or its stop condition held.
  Time end;
  std::vector<double> observables;

  // If the number changed, the one on which the run spent the most time.
  std::uint32_t threads = 1;
  std::uint32_t ranks = 1;
  Seconds wall{};
  // The processor time of set-up and run, summed over ranks.
  Seconds processor{};
  std::uint64_t peak_rss_bytes = 0;
  std::uint64_t gvt_rounds = 0;
  std::uint64_t rebalancings = 0;
  // Under a conservative engine: means over its windows.
  double window_size = 0;
  double window_events = 0;
  std::vector<Counters> workers;
  // By kind.
  std::vector<SavingFigures> saving;
  RoutingFigures routing;
  std::vector<Cause> stores;
  std::map<WorkerId, Track> tracks;
  Scaling scaling;
  // The agents that are alive at the end.
  AgentList agents;
  // See FinalState::rows.
  RowLists rows;
  // From Populate.
  InputNotes notes;
  PDESMAS_FIELDS(digest, stop_reason, end, observables, threads, ranks, wall, processor,
                 peak_rss_bytes, gvt_rounds, rebalancings, window_size, window_events, workers,
                 saving, routing, stores, scaling, agents, rows, notes, tracks)
  // For the summary, tests and `verify`. They are not among the fields above, which a batch's
  // checkpoints store.
  MechanismCounts mechanisms;
  std::vector<MeasuredReach> reach;
  Teamwork teamwork;

  Figures figures() const {
    Figures figures{{}, saving, routing, stores, mechanisms, reach, tracks};
    for (std::uint32_t i = 0; i < workers.size(); ++i) figures.workers[WorkerId{i}] = workers[i];
    return figures;
  }
  void SetFigures(Figures figures) {
    workers.clear();
    for (const auto& [worker, counters] : figures.workers) workers.push_back(counters);
    saving = std::move(figures.saving);
    routing = std::move(figures.routing);
    stores = std::move(figures.stores);
    mechanisms = figures.mechanisms;
    reach = std::move(figures.reach);
    tracks = std::move(figures.tracks);
  }

  Counters total() const {
    Counters sum;
    for (const Counters& worker : workers) sum.Merge(worker);
    return sum;
  }
};

}  // namespace pdesmas::detail
