#pragma once

#include <optional>

#include "engine/balance/load_monitor.h"

namespace pdesmas::detail {

// Decides, on worker 0, whether to move the k-d tree's cuts and change the owners of variables. It
// assumes that an imbalance will last as long again as the current ownership has been in force, and
// proposes a change if the time saved over that period exceeds the cost of the move.
class Balancer {
 public:
  // The progress of the run at a GVT round.
  struct Moment {
    Seconds now{};
    Time gvt;
    std::uint64_t cycles = 0;
    std::uint64_t agents = 0;
  };

  Balancer(const Plan& plan, const EngineSettings& settings, Seconds pause_latency)
      : plan_(plan),
        settings_(settings),
        pause_latency_(pause_latency),
        ownership_(plan.placement.first_ownership()) {}

  bool WantsLoadReport(const Moment& moment) const;
  void Consider(const LoadReport& load, const Moment& moment);

  bool has_proposal() const { return proposal_.has_value(); }
  // Makes the proposal the current ownership.
  const Ownership& Enact(Seconds now);
  // Records how long the workers took to migrate their misplaced agents.
  void NoteMigration(Seconds took) { migration_ = took; }
  std::uint64_t changes() const { return ownership_.version; }

 private:
  // The estimated effect of a change, over the period that one load report covers.
  struct Gain {
    Seconds saved{};
    // The share of the work that would go to another worker.
    double moved = 0;
  };

  Gain MoveCuts(const LoadReport& load, KdTree& tree) const;
  Seconds MoveVariables(const LoadReport& load, Ownership& ownership) const;
  Seconds CostOf(const Gain& effect, std::uint64_t agents) const;

  const Plan& plan_;
  const EngineSettings& settings_;
  Seconds pause_latency_;
  double caution_ = settings_.balancing.caution;
  Ownership ownership_;
  std::optional<Ownership> proposal_;
  Moment last_report_{.gvt = settings_.checkpoints.start()};
  Seconds changed_{};
  std::optional<Seconds> migration_;
};

}  // namespace pdesmas::detail
