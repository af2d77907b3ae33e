// Breaks the kernel's invariants on purpose, and expects an assertion to notice.
#include <gtest/gtest.h>

#include "alp/population/census.h"
#include "alp/population/population.h"
#include "alp/scheduler/scheduler.h"
#include "engine/run.h"
#include "tests/support/result.h"
#include "tests/support/scripted.h"
#include "transport/network.h"

namespace pdesmas::testing {
namespace {

// Worker 0 of two, with one agent that wakes at each whole time.
class InvariantDeathTest : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!detail::kAssertions) GTEST_SKIP() << "assertions are off; use --config=assert";
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    model_.populate = [this](Start& world) {
      for (int i = 0; i < 2; ++i) world.Spawn(model_.clerk, {}, After(1));
    };
    model_.wake = [](Actor&, Context& world) { world.Wake(After(1)); };
    plan_.emplace(detail::MakePlan(model_, detail::TakeCensus(model_, 1), SettingsUntil(9), 2));
    worker_.emplace(*plan_, network_.port(0), std::make_unique<Policy>());
    scheduler_.emplace(*worker_);
    detail::Populate(*worker_);
  }

  detail::WorkerState& worker() { return *worker_; }
  detail::Scheduler& scheduler() { return *scheduler_; }
  void RunTo(double time) { scheduler_->RunOptimistically(100, Time(time), 100); }
  void CommitTo(double time) { scheduler_->Commit({detail::Key{Time(time)}}); }
  detail::StoreId variable() const { return model_.number.id(); }

 private:
  Scripted model_;
  detail::Job job_;
  detail::Network network_{job_, 2};
  std::optional<detail::Plan> plan_;
  std::optional<detail::WorkerState> worker_;
  std::optional<detail::Scheduler> scheduler_;
};

TEST_F(InvariantDeathTest, NothingRunsBeforeGvt) {
  CommitTo(2);
  EXPECT_DEATH(RunTo(3), "nothing runs before GVT");
}

TEST_F(InvariantDeathTest, NothingArrivesBeforeGvt) {
  RunTo(3);
  CommitTo(3);
  const auto late = detail::Packet::Event({Time(2)}, detail::kNoAddress, detail::Action::kWake);
  EXPECT_DEATH(scheduler().Receive(late), "nothing arrives before GVT");
}

TEST_F(InvariantDeathTest, GvtNeverFalls) {
  CommitTo(1);
  EXPECT_DEATH(CommitTo(0.5), "GVT never falls");
}

TEST_F(InvariantDeathTest, ACommittedCycleIsNeverRolledBack) {
  RunTo(3);
  CommitTo(3);
  EXPECT_DEATH(scheduler().RollBackAllAfter(detail::Key::EndOf(Time(1))),
               "a committed cycle is never rolled back");
}

TEST_F(InvariantDeathTest, AnAgentsKeysRise) {
  detail::Event earlier = *worker().event_list.Top();
  earlier.key.time = Time(0.5);
  scheduler().RunSequentially(1, Time(1));
  worker().event_list.PutBack(earlier);
  EXPECT_DEATH(scheduler().RunSequentially(1, Time(1)), "an agent's keys rise");
}

TEST_F(InvariantDeathTest, ACellHasOneOwner) {
  using enum detail::CellStatus;
  auto& status = worker().clp.partition[variable()].status[0];
  status = status == kOwned ? kAbsent : kOwned;
  const int value = 1;
  EXPECT_DEATH(
      worker().clp.Submit(detail::Packet::Write({Time(1)}, variable(), {}), detail::BytesOf(value)),
      "a cell has one owner");
}

TEST_F(InvariantDeathTest, APacketHasOnlyTheFieldsOfItsType) {
  EXPECT_DEATH(detail::Packet::Failure({}).store(), "only for the fields of its type");
}

}  // namespace
}  // namespace pdesmas::testing
