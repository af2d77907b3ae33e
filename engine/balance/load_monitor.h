#pragma once

#include <map>
#include <vector>

#include "alp/worker/worker_state.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Where some workers' time has gone since the last survey. Its size does not grow with the model.
struct LoadReport {
  struct Share {
    // Less those that were undone, and the time that they took.
    double cycles = 0;
    Seconds busy{};
    // Each stands for an equal part of that time: where the agent is now, as the unit centre of its
    // cell, or that it has no position.
    std::vector<Coordinates> points;
    std::uint64_t placeless = 0;
    PDESMAS_FIELDS(cycles, busy, points, placeless)
  };
  // A variable's reads and writes: its owner's, and those of the other worker that made the most.
  struct Uses {
    std::uint64_t owners = 0;
    std::uint64_t rivals = 0;
    WorkerId rival{};
    PDESMAS_FIELDS(owners, rivals, rival)
  };

  std::map<WorkerId, Share> workers;
  std::map<StoreId, Uses> variables;
  PDESMAS_FIELDS(workers, variables)

  void Merge(LoadReport other);
};

// Watches how one worker uses its time and its replicas. As a profiler does, it notes which agent
// was running at even steps of time, so a cycle pays nothing for it.
class LoadMonitor {
 public:
  LoadMonitor(WorkerState& worker, const Balancing& balancing);

  void NoteWork(const AgentRecord* agent, Seconds took);
  LoadReport Take();
  // The time spent running events since the start.
  Seconds total_busy() const { return total_busy_; }

  void NotePacket() { ++packets_; }
  // Once there has been time for every agent to run many times over, ends the subscriptions that
  // none has used. No cycle has run after `frontier`.
  void ExpireSubscriptions(Time gvt, Time frontier);

 private:
  struct Sample {
    const AgentRecord* agent;
    AgentId id;
    const RecordLayout* layout;
    CellIndex cell;
  };

  void AddUses(LoadReport& load) const;

  WorkerState& worker_;
  const Balancing& balancing_;
  std::size_t most_samples_;
  std::vector<Sample> samples_;
  // The time that a sighting stands for, and that which none does yet.
  Seconds step_{1e-6};
  Seconds unseen_{};
  Seconds busy_{};
  Seconds total_busy_{};
  Counters last_report_;

  std::uint64_t packets_ = 0;
  // Cycles and packets, and the frontier, at the last expiry.
  std::uint64_t expired_at_ = 0;
  Time expired_frontier_;
};

}  // namespace pdesmas::detail
