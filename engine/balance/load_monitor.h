#pragma once

#include <map>
#include <vector>

#include "alp/worker/worker_state.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// How one or more workers have spent their time since the previous report. Its size does not grow
// with the model.
struct LoadReport {
  struct Share {
    // Cycles run and the real time spent on them, both excluding cycles that were rolled back.
    double cycles = 0;
    Seconds busy{};
    // Samples of the running agent, each representing an equal part of `busy`. A point is the
    // centre of the agent's current cell, in unit coordinates; `placeless` counts the samples of
    // agents with no position.
    std::vector<Coordinates> points;
    std::uint64_t placeless = 0;
    PDESMAS_FIELDS(cycles, busy, points, placeless)
  };
  // Counts of a variable's reads and writes: by its owner, and by the other worker that made the
  // most (`top_user`).
  struct Uses {
    std::uint64_t owners = 0;
    std::uint64_t top_user_uses = 0;
    WorkerId top_user{};
    PDESMAS_FIELDS(owners, top_user_uses, top_user)
  };

  std::map<WorkerId, Share> workers;
  std::map<StoreId, Uses> variables;
  PDESMAS_FIELDS(workers, variables)

  void Merge(LoadReport other);
};

// Measures one worker's load, and expires its unused subscriptions. Like a sampling profiler, it
// records which agent was running at even steps of real time, so it adds no cost to a cycle.
class LoadMonitor {
 public:
  LoadMonitor(WorkerState& worker, const Balancing& balancing);

  void NoteWork(const AgentRecord* agent, Seconds took);
  // The time of a rule is spread over the worker's cells of its field.
  void NoteRule(StoreId field, Seconds took);
  LoadReport Take();
  // The work of all rules so far, counted in cycles.
  double rule_cycles() const { return rule_cycles_; }
  // The time spent running events since the start.
  Seconds total_busy() const { return total_busy_; }

  void NotePacket() { ++packets_; }
  // Ends the subscriptions that no agent has read since the last expiry, provided that there has
  // been time for every agent to run many times.
  // `frontier` is the latest time at which a cycle has run.
  void ExpireSubscriptions(Time gvt, Time frontier);

 private:
  struct Sample {
    // Null for a rule.
    const AgentRecord* agent;
    AgentId id;
    // None if the agent has no position and no affinity.
    std::optional<StoreId> store;
    CellIndex cell;
  };
  // How things stood when the subscriptions were last looked at.
  struct Expiry {
    std::uint64_t executed = 0;
    std::uint64_t packets = 0;
    Time frontier;
  };

  template <class Draw>
  void TakeSamples(Seconds took, Draw draw);
  Sample SampleOf(const AgentRecord& agent) const;

  void AddUses(LoadReport& load) const;

  WorkerState& worker_;
  const Balancing& balancing_;
  std::size_t most_samples_;
  std::vector<Sample> samples_;
  // The real time that one sample represents, and the working time not yet covered by a sample.
  Seconds step_{1e-6};
  Seconds unseen_{};
  Seconds busy_{};
  Seconds total_busy_{};
  Counters last_report_;
  // The work of rules in cycles, in all and up to the last report, and the number of their samples.
  double rule_cycles_ = 0;
  double reported_rule_cycles_ = 0;
  std::uint64_t rule_samples_ = 0;

  std::uint64_t packets_ = 0;
  Expiry expiry_;
};

}  // namespace pdesmas::detail
