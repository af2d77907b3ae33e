#pragma once

#include <optional>

#include "alp/direct/footprint.h"
#include "alp/worker/plan.h"

namespace pdesmas::detail {

// What a GVT round tells the workers about stages.
struct StageOrders {
  // No event after this key may run.
  Key until = Key::Last();
  // Whether each worker is to report the Footprint of the stage at GVT.
  bool survey = false;
  // If set, the workers run the surveyed stage as direct cycles, as far as they can.
  std::optional<Footprint> start{};
  PDESMAS_FIELDS(until, survey, start)
};

// Decides, on worker 0, when the workers go from stage to stage in step, and leads them through it.
//
// In step, no worker runs beyond the stage of GVT. Once GVT has settled at a new stage, all its
// cycles are known, and one round surveys what they may touch. If that is bounded, each worker runs
// those that no other worker's could meet as direct cycles. Time Warp then does the rest.
class StageControl {
 public:
  struct Round {
    Key gvt;
    // Whether no packet of that stage is in flight.
    bool settled;
    // Whether the workers' order and limit let them run that stage.
    bool may_run;
    std::optional<Footprint> survey;
    // Totals over all workers.
    std::uint64_t cycles;
    std::uint64_t stages;
  };

  StageControl(const Plan& plan, Seconds latency);

  StageOrders Next(const Round& round);

 private:
  void Reconsider(const Round& round);

  bool possible_;
  std::uint32_t workers_;
  // For each worker and stage. With fewer, the waits would cost more than is saved.
  double least_cycles_;
  bool in_step_;
  // The end of the last stage that has been let run.
  Key opened_{Time(-1)};
  // The totals when `in_step_` was last decided.
  std::uint64_t cycles_ = 0;
  std::uint64_t stages_ = 0;
};

}  // namespace pdesmas::detail
