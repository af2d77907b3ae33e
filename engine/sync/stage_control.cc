#include "engine/sync/stage_control.h"

namespace pdesmas::detail {
namespace {

// The least number of cycles is for a latency of 0, and doubles with this one.
constexpr Seconds kLatencyThatDoubles{20e-6};
// For each worker. A model may well have one large stage among several small ones.
constexpr std::uint64_t kStagesForADecision = 16;

}  // namespace

StageControl::StageControl(const Plan& plan, Seconds latency)
    : possible_(plan.runs_stages()),
      workers_(plan.placement.workers()),
      least_cycles_(plan.thresholds.in_step_from_cycles * (1 + latency / kLatencyThatDoubles)),
      in_step_(possible_ && static_cast<double>(plan.census.agents) >= least_cycles_ * workers_) {}

void StageControl::Reconsider(const Round& round) {
  if (!possible_ || round.stages - stages_ < kStagesForADecision * workers_) return;
  const double cycles =
      static_cast<double>(round.cycles) - static_cast<double>(std::exchange(cycles_, round.cycles));
  in_step_ = cycles >= least_cycles_ *
                           static_cast<double>(round.stages - std::exchange(stages_, round.stages));
}

StageOrders StageControl::Next(const Round& round) {
  if (round.survey && round.may_run) {
    opened_ = round.gvt.StageEnd();
    return {.until = opened_, .start = round.survey->bounded ? round.survey : std::nullopt};
  }
  Reconsider(round);
  if (!in_step_) return {};
  if (round.gvt <= opened_ || !round.may_run) return {.until = opened_};
  // Deferred alterations and removals are not worth a survey.
  if (round.gvt.lane() != Lane::kCycles) opened_ = round.gvt.StageEnd();
  return {.until = opened_, .survey = round.settled && opened_ < round.gvt};
}

}  // namespace pdesmas::detail
