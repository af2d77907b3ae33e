#pragma once

#include <exception>

#include "engine/balance/balancer.h"
#include "engine/output/output_recorder.h"
#include "engine/settings/settings.h"
#include "engine/sync/gvt_round.h"

namespace pdesmas::detail {

// Worker 0's extra job: it reads each wave's merged report, and decides what all do next.
class Coordinator {
 public:
  Coordinator(const Plan& plan, const EngineSettings& settings, Seconds latency,
              RunObserver& observer);

  GvtBroadcast Decide(GvtReport report, Seconds now);
  // After the verdict to exit. Throws whatever ended the run early.
  Outcome TakeOutcome();

 private:
  // Each but the first and the last two leads back to running. Those that drain let GVT pass the
  // limit, and those that follow them act on the quiet that comes of it.
  enum class State : std::uint8_t {
    kRunning,
    kFreezing,
    kDrainingToMigrate,
    kHandingOver,
    kMigrating,
    kDrainingToRelieve,
    kRelieving,
    kSaving,
    kHalting,
    kFinishing
  };

  void Record(GvtReport& report, Seconds now);
  void Halt(std::exception_ptr reason);
  Time Hold() const;
  void AdvanceGvt(const GvtReport& report);
  void AdvanceWindow(const GvtReport& report);
  GvtBroadcast::Order NextOrder(const GvtReport& report, Seconds now);
  double MisplacedCyclesWorthAPause(const GvtReport& report, Seconds now) const;
  GvtBroadcast::Order OrderWhileRunning(const GvtReport& report, Seconds now);
  GvtBroadcast::Order OrderWhenDrained(Seconds now);
  GvtBroadcast::Order Enter(State state, Time limit, GvtBroadcast::Order order);

  const Plan& plan_;
  const EngineSettings& settings_;
  // What the waves of a pause take, at the least.
  Seconds rounds_of_a_pause_;
  OutputRecorder recorder_;
  Balancer balancer_{plan_, settings_, rounds_of_a_pause_};
  State state_ = State::kRunning;
  Gvt gvt_;
  // Nothing runs, and no sample is taken, beyond the next pause: a checkpoint or the end.
  Time end_ = settings_.checkpoints.EndOf(settings_.until);
  Time pause_ = settings_.checkpoints.NextAfter(settings_.checkpoints.start(), end_);
  Time limit_ = pause_;
  // The time that GVT is at, or has just been held back to. It can be retreated to once it has left
  // the last pause behind.
  Time reached_;
  bool must_retreat_ = false;
  Time last_pause_ = settings_.checkpoints.resumed ? settings_.checkpoints.start() : Time(-1);
  std::uint64_t misplaced_cycles_ = 0;
  Seconds migration_began_{};
  std::uint64_t rounds_ = 0;
  Time bound_;
  std::uint64_t windows_ = 0;
  std::uint64_t cycles_ = 0;
  Seconds finished_{};
  std::exception_ptr failure_;
  FinalState final_state_;
};

}  // namespace pdesmas::detail
