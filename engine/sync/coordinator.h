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

  Verdict Judge(Report report, Seconds now);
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

  void Record(Report& report, Seconds now);
  void Halt(std::exception_ptr reason);
  Time Hold() const;
  void AdvanceGvt(const Report& report);
  void AdvanceWindow(const Report& report);
  Verdict::Order NextOrder(const Report& report, Seconds now);
  double StrayCyclesWorthAPause(const Report& report, Seconds now) const;
  Verdict::Order OrderWhileRunning(const Report& report, Seconds now);
  Verdict::Order OrderWhenDrained(Seconds now);
  Verdict::Order Enter(State state, Time limit, Verdict::Order order);

  const Plan& plan_;
  const EngineSettings& settings_;
  // What the waves of a pause take, at the least.
  Seconds waves_of_a_pause_;
  Chronicle chronicle_;
  Balancer balancer_{plan_, settings_, waves_of_a_pause_};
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
  std::uint64_t stray_cycles_ = 0;
  Seconds migration_began_{};
  std::uint64_t rounds_ = 0;
  Time bound_;
  std::uint64_t windows_ = 0;
  std::uint64_t cycles_ = 0;
  Seconds finished_{};
  std::exception_ptr failure_;
  Remains remains_;
};

}  // namespace pdesmas::detail
