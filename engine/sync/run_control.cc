#include "engine/sync/run_control.h"

#include <algorithm>
#include <utility>

#include "core/assertion.h"

namespace pdesmas::detail {

RunControl::RunControl(const Checkpointing& checkpoints, Time until, bool can_roll_back)
    : checkpoints_(checkpoints), until_(until), can_roll_back_(can_roll_back) {}

Order RunControl::Next(const Round& round) {
  switch (state_) {
    case State::kRunning:
      return WhileRunning(round);
    case State::kFreezing:
      return WhileFreezing(round);
    case State::kDrainingToMigrate:
      return WhileDrainingToMigrate(round);
    case State::kHandingOver:
      return Migrate(round);
    case State::kDrainingToFree:
      return WhileDrainingToFree(round);
    case State::kMigrating:
    case State::kFreeing:
      return round.drained ? Enter(State::kRunning, pause_, Order::kRun) : Order::kRun;
    case State::kSaving:
      return AfterSaving();
    case State::kHalting:
      return round.drained ? Enter(State::kFinishing, limit_, Order::kFinish) : Order::kRun;
    case State::kFinishing:
      break;
  }
  // Even the last commit can send packets, and none may be left in flight.
  return round.drained ? Order::kExit : Order::kRun;
}

Order RunControl::WhileRunning(const Round& round) {
  if (stopping_) return RollBackToEnd();
  if (round.drained) return WhenDrained();
  if (const std::optional<Order> order = OnInterruptOrShortage(round)) return *order;
  // Once the end has moved, the frontier lies beyond it, and a drain could never get that far.
  if (round.wants_migration && !round.interrupted && end_ == until_)
    return Enter(State::kFreezing, limit_, Order::kFreeze);
  return Order::kRun;
}

Order RunControl::WhileFreezing(const Round& round) {
  if (stopping_) return RollBackToEnd();
  if (round.interrupted && !can_roll_back_) {
    end_ = pause_ = std::max(round.frontier, reached_);
    return Enter(State::kRunning, end_, Order::kRun);
  }
  return Enter(State::kDrainingToMigrate, round.frontier, Order::kRun);
}

Order RunControl::WhileDrainingToMigrate(const Round& round) {
  if (stopping_) return RollBackToEnd();
  if (!round.drained) return OnInterruptOrShortage(round).value_or(Order::kRun);
  return round.has_new_ownership ? Enter(State::kHandingOver, limit_, Order::kHandOver)
                                 : Migrate(round);
}

// An agent may arrive before the order does, and must not be in the samples of two workers.
Order RunControl::Migrate(const Round& round) {
  return round.drained && round.sampled ? Enter(State::kMigrating, limit_, Order::kMigrate)
                                        : Order::kRun;
}

Order RunControl::WhileDrainingToFree(const Round& round) {
  if (stopping_) return RollBackToEnd();
  return round.drained ? Enter(State::kFreeing, limit_, Order::kFreeHistory) : Order::kRun;
}

Order RunControl::WhenDrained() {
  return checkpoints_.store ? Enter(State::kSaving, pause_, Order::kSave)
                            : Enter(State::kFinishing, end_, Order::kFinish);
}

Order RunControl::AfterSaving() {
  if (pause_ == end_) return Enter(State::kFinishing, end_, Order::kFinish);
  last_pause_ = std::exchange(pause_, checkpoints_.NextAfter(pause_, end_));
  return Enter(State::kRunning, pause_, Order::kRun);
}

std::optional<Order> RunControl::OnInterruptOrShortage(const Round& round) {
  if (reached_ <= last_pause_) return std::nullopt;
  // Workers that cannot roll back end at the frontier instead, which a freeze finds.
  const Time earliest_end = can_roll_back_ ? reached_ : std::max(reached_, round.frontier);
  if (round.interrupted && earliest_end < end_ && end_ == until_) {
    if (!can_roll_back_) return Enter(State::kFreezing, limit_, Order::kFreeze);
    end_ = pause_ = reached_;
    return RollBackToEnd();
  }
  if (!round.short_of_memory) return std::nullopt;
  last_pause_ = reached_;
  return Enter(State::kDrainingToFree, reached_, Order::kRollBack);
}

Order RunControl::RollBackToEnd() {
  stopping_ = false;
  return Enter(State::kRunning, end_, Order::kRollBack);
}

void RunControl::Stop() {
  if (reached_ >= end_) return;
  end_ = pause_ = reached_;
  stopping_ = true;
}

void RunControl::Halt() {
  if (state_ != State::kFinishing) state_ = State::kHalting;
  limit_ = Time(-1);
}

Order RunControl::Enter(State state, Time limit, Order order) {
  PDESMAS_ASSERT(pause_ <= end_ && end_ <= until_, "no pause lies beyond the end of the run");
  state_ = state;
  limit_ = limit;
  return order;
}

}  // namespace pdesmas::detail
