#pragma once

#include <optional>

#include "engine/settings/checkpointing.h"
#include "engine/sync/order.h"

namespace pdesmas::detail {

// The coordinator's state machine. After each GVT round it chooses the workers' next order, and the
// limit that goes with it. "Pauses" in docs/architecture.md has the diagram.
class RunControl {
 public:
  enum class State : std::uint8_t {
    kRunning,            // up to the next checkpoint, or the end
    kFreezing,           // for one round, to learn the frontier
    kDrainingToMigrate,  // running up to that frontier
    kHandingOver,        // cells are on their way to new owners
    kMigrating,          // agents are on their way to new workers
    kDrainingToFree,     // after an artificial rollback, running up to its time
    kFreeing,            // the workers free their history
    kSaving,             // for one round, in which the workers write a checkpoint
    kHalting,            // after a failure, until no packet is in flight
    kFinishing,          // the workers report their final state, or hand it off
  };

  // What a GVT round has shown.
  struct Round {
    // GVT has passed the limit, and no packet is in flight.
    bool drained = false;
    // GVT is at the time of the last broadcast, so every worker has taken the samples before it.
    bool sampled = true;
    // The latest time at which any worker has run a cycle.
    Time frontier{};
    // The run should end as soon as it can.
    bool interrupted = false;
    bool short_of_memory = false;
    bool wants_migration = false;
    bool has_new_ownership = false;
  };

  RunControl(const Checkpointing& checkpoints, Time until, bool can_roll_back);

  Order Next(const Round& round);

  // GVT has come to this time, which is not beyond the next pause.
  void Reach(Time time) { reached_ = time; }
  // Ends the run at the time that it has reached, unless it ends there anyway.
  void Stop();
  // Ends the run as soon as no packet is in flight, with no final state.
  void Halt();

  State state() const { return state_; }
  bool ending() const { return state_ == State::kHalting || state_ == State::kFinishing; }
  // The limit that goes with the last order.
  Time limit() const { return limit_; }
  // The next checkpoint, or else the end. No cycle runs beyond it, and no sample is taken.
  Time pause() const { return pause_; }
  Time end() const { return end_; }

 private:
  Order WhileRunning(const Round& round);
  Order WhileFreezing(const Round& round);
  Order WhileDrainingToMigrate(const Round& round);
  Order Migrate(const Round& round);
  Order WhileDrainingToFree(const Round& round);
  Order WhenDrained();
  Order AfterSaving();
  std::optional<Order> OnInterruptOrShortage(const Round& round);
  Order RollBackToEnd();
  Order Enter(State state, Time limit, Order order);

  const Checkpointing& checkpoints_;
  Time until_;
  bool can_roll_back_;

  State state_ = State::kRunning;
  Time end_ = checkpoints_.EndOf(until_);
  Time pause_ = checkpoints_.NextAfter(checkpoints_.start(), end_);
  Time limit_ = pause_;
  Time reached_;
  // The time of the last checkpoint or freeing. The workers roll back only to a later one.
  Time last_pause_ = checkpoints_.resumed ? checkpoints_.start() : Time(-1);
  // The end has moved, and the workers have yet to be told.
  bool stopping_ = false;
};

}  // namespace pdesmas::detail
