// The arrows of the coordinator's state machine.
#include "engine/sync/run_control.h"

#include <gtest/gtest.h>

namespace pdesmas::testing {
namespace {

using detail::Order;
using detail::RunControl;

class RunControlTest : public ::testing::Test {
 protected:
  using enum RunControl::State;
  static constexpr RunControl::Round kDrained{.drained = true};

  void Begin(bool can_roll_back = true) { control_.emplace(checkpoints_, Time(10), can_roll_back); }
  void CheckpointEvery(double interval) {
    checkpoints_.store = [](auto&&...) { return detail::Receipt(); };
    checkpoints_.every = interval;
  }
  RunControl& control() { return *control_; }
  // The order, its limit, and the new state.
  std::tuple<Order, double, RunControl::State> Next(const RunControl::Round& round) {
    const Order order = control_->Next(round);
    return {order, control_->limit().value, control_->state()};
  }

 private:
  detail::Checkpointing checkpoints_;
  std::optional<RunControl> control_;
};

TEST_F(RunControlTest, APlainRunFinishesAndThenExits) {
  Begin();
  EXPECT_EQ(Next({}), std::tuple(Order::kRun, 10, kRunning));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kFinish, 10, kFinishing));
  EXPECT_EQ(Next({}), std::tuple(Order::kRun, 10, kFinishing));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kExit, 10, kFinishing));
}

TEST_F(RunControlTest, AMigrationDrainsToTheFrontierAndHandsCellsOverFirst) {
  Begin();
  for (const bool new_ownership : {false, true}) {
    EXPECT_EQ(Next({.wants_migration = true}), std::tuple(Order::kFreeze, 10, kFreezing));
    EXPECT_EQ(Next({.frontier = Time(4)}), std::tuple(Order::kRun, 4, kDrainingToMigrate));
    EXPECT_EQ(Next({.wants_migration = true}), std::tuple(Order::kRun, 4, kDrainingToMigrate));
    if (new_ownership) {
      EXPECT_EQ(Next({.drained = true, .has_new_ownership = true}),
                std::tuple(Order::kHandOver, 4, kHandingOver));
      EXPECT_EQ(Next({}), std::tuple(Order::kRun, 4, kHandingOver));
    }
    EXPECT_EQ(Next(kDrained), std::tuple(Order::kMigrate, 4, kMigrating));
    EXPECT_EQ(Next(kDrained), std::tuple(Order::kRun, 10, kRunning));
  }
}

TEST_F(RunControlTest, AShortageOfMemoryRollsBackOnceForEachTime) {
  Begin();
  control().Reach(Time(3));
  EXPECT_EQ(Next({.short_of_memory = true}), std::tuple(Order::kRollBack, 3, kDrainingToFree));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kFreeHistory, 3, kFreeing));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kRun, 10, kRunning));
  EXPECT_EQ(Next({.short_of_memory = true}), std::tuple(Order::kRun, 10, kRunning));
}

TEST_F(RunControlTest, CheckpointsComeAtEachMultipleAndAtTheEnd) {
  CheckpointEvery(6);
  Begin();
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kSave, 6, kSaving));
  EXPECT_EQ(Next({}), std::tuple(Order::kRun, 10, kRunning));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kSave, 10, kSaving));
  EXPECT_EQ(Next({}), std::tuple(Order::kFinish, 10, kFinishing));
}

TEST_F(RunControlTest, AnInterruptEndsTheRunAtGvtAndRulesOutMigration) {
  Begin();
  control().Reach(Time(3));
  EXPECT_EQ(Next({.interrupted = true}), std::tuple(Order::kRollBack, 3, kRunning));
  EXPECT_EQ(Next({.wants_migration = true}), std::tuple(Order::kRun, 3, kRunning));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kFinish, 3, kFinishing));
}

TEST_F(RunControlTest, WithoutRollbackAnInterruptEndsTheRunAtTheFrontier) {
  Begin(/*can_roll_back=*/false);
  control().Reach(Time(3));
  EXPECT_EQ(Next({.interrupted = true}), std::tuple(Order::kFreeze, 10, kFreezing));
  EXPECT_EQ(Next({.frontier = Time(5), .interrupted = true}), std::tuple(Order::kRun, 5, kRunning));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kFinish, 5, kFinishing));
}

TEST_F(RunControlTest, AStopConditionCallsAMigrationOff) {
  Begin();
  Next({.wants_migration = true});
  Next({.frontier = Time(7)});
  control().Reach(Time(2));
  control().Stop();
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kRollBack, 2, kRunning));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kFinish, 2, kFinishing));
}

TEST_F(RunControlTest, AFailureEndsTheRunWithNoCheckpoint) {
  CheckpointEvery(6);
  Begin();
  control().Halt();
  EXPECT_EQ(Next({}), std::tuple(Order::kRun, -1, kHalting));
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kFinish, -1, kFinishing));
  control().Halt();
  EXPECT_EQ(Next(kDrained), std::tuple(Order::kExit, -1, kFinishing));
}

}  // namespace
}  // namespace pdesmas::testing
