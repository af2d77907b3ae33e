#include <gtest/gtest.h>

#include "tests/support/scripted.h"
#include "tests/support/seeded_run.h"

namespace pdesmas::testing {
namespace {

detail::PolicyFactory Throttle(const std::string& choice) {
  return detail::ChoosePolicy(detail::BuiltInPolicies(), {choice});
}

// Worker 0 stands still at time 0.5, while worker 1 reads and writes at times 1, 2, ...
class Window : public ::testing::Test {
 protected:
  Result Run(const std::string& throttle) {
    model_.populate = [this](Start& world) {
      for (int role = 0; role < 2; ++role)
        world.Spawn(model_.clerk, {role}, After(0.5 + 0.5 * role));
    };
    model_.wake = [this](Actor&, Context& world) {
      world.Write(model_.number, world.Read(model_.number) + 1);
      world.Wake(After(1));
      latest_ = std::max(latest_, world.Now());
    };
    detail::EngineSettings settings = SettingsUntil(30);
    settings.throttle = Throttle(throttle);
    SeededRun run(model_, settings, 2, 1);
    latest_ = Time(0);
    run.Rounds({0, 100});
    reached_ = latest_.value;
    return run.Finish();
  }

  double reached_ = 0;

 private:
  Scripted model_;
  Time latest_;
};

TEST_F(Window, BoundsHowFarAWorkerRunsAheadOfGvt) {
  EXPECT_GT(Run("none").counters.replayed, 29);
  EXPECT_EQ(reached_, 30);
  EXPECT_EQ(Run("window:size=4.5").samples.back()[1], 60);
  EXPECT_EQ(reached_, 5);
}

TEST_F(Window, OfSizeZeroNeverReplays) {
  const Result result = Run("window:size=0");
  EXPECT_EQ(result.counters.replayed, 0);
  EXPECT_EQ(result.samples.back()[1], 60);
}

// The worker is always blocked for much of the time. A step of GVT takes `speculating_step` if
// cycles run ahead of GVT, and 2 seconds in lockstep.
double ShareOfStepsInLockstep(Seconds speculating_step) {
  const std::unique_ptr<Policy> policy = Throttle("window")();
  Standing standing{};
  double in_lockstep = 0;
  for (int step = 0; step < 5000; ++step) {
    const bool ahead = policy->Horizon() - standing.gvt >= 1;
    const Seconds took = ahead ? speculating_step : Seconds(2);
    in_lockstep += ahead ? 0 : 1;
    standing.gvt = standing.gvt + 1;
    standing.now += took;
    standing.blocked += 0.6 * took;
    standing.executed += 1000;
    standing.speculated += ahead ? 1000 : 0;
    policy->OnStanding(standing);
  }
  return in_lockstep / 5000;
}

TEST(AdaptiveWindow, KeepsToLockstepWhereThatIsQuicker) {
  EXPECT_GT(ShareOfStepsInLockstep(Seconds(3)), 0.9);
  EXPECT_LT(ShareOfStepsInLockstep(Seconds(1)), 0.1);
}

// With continuous time, lockstep runs only one cycle in each GVT round. The policy must not go back
// to it, even if its first trial of a wider window meets a stall.
TEST(AdaptiveWindow, OpensAfterAStallWhereTimeIsContinuous) {
  const std::unique_ptr<Policy> policy = Throttle("window")();
  Standing standing{};
  int rounds = 0;
  for (bool stalled = false; standing.gvt < Time(10); ++rounds) {
    const double size = policy->Horizon() - standing.gvt;
    const bool ahead = size > 1e-3;
    const Seconds took(ahead && !std::exchange(stalled, true) ? 0.1 : 1e-4);
    standing.gvt = standing.gvt + std::max(size, 1e-3);
    standing.now += took;
    standing.blocked += 0.9 * took;
    const auto cycles = static_cast<std::uint64_t>(std::max(1e3 * size, 1.0));
    standing.executed += cycles;
    standing.speculated += cycles - 1;
    policy->OnStanding(standing);
  }
  EXPECT_LT(rounds, 100);
}

TEST(AdaptiveWindow, SpansTheLagOfGvtAcrossHostsDespiteReplays) {
  const auto size_with = [](Seconds latency) {
    const std::unique_ptr<Policy> policy = Throttle("window")();
    Standing standing{.gvt = Time(0), .latency = latency};
    for (int round = 0; round < 100; ++round) {
      standing.gvt = standing.gvt + 1;
      standing.now += Seconds(1);
      standing.speculated = standing.executed += 1000;
      standing.replayed += 300;
      policy->OnStanding(standing);
    }
    return policy->Horizon() - standing.gvt;
  };
  EXPECT_LT(size_with(Seconds(0)), 1);
  EXPECT_EQ(size_with(Seconds(0.5)), 3);
}

TEST(AdaptiveWindow, StartsOpenAcrossHostsAlone) {
  const auto first_horizon = [](const std::string& throttle, Seconds latency) {
    const std::unique_ptr<Policy> policy = Throttle(throttle)();
    policy->OnStanding({.gvt = Time(0), .latency = latency});
    return policy->Horizon();
  };
  EXPECT_EQ(first_horizon("window", Seconds(1e-3)), Time::Never());
  EXPECT_EQ(first_horizon("window", Seconds(0)), Time(0));
  EXPECT_EQ(first_horizon("window:size=2", Seconds(1e-3)), Time(2));
}

TEST(AdaptiveWindow, GrowsWhileWaitingIsNeedlessAndShrinksWithReplays) {
  const std::unique_ptr<Policy> policy = Throttle("window")();
  Standing standing{};
  const auto size_after = [&](std::uint64_t replayed_in_each_round) {
    for (int round = 0; round < 1000; ++round) {
      standing.gvt = standing.gvt + 1;
      standing.now += Seconds(1);
      standing.blocked += Seconds(0.1);
      standing.speculated += 1000;
      standing.executed += 1000;
      standing.replayed += replayed_in_each_round;
      policy->OnStanding(standing);
    }
    return policy->Horizon() - standing.gvt;
  };
  EXPECT_GT(size_after(0), 10);
  EXPECT_LT(size_after(300), 0.1);
  EXPECT_GT(size_after(0), 10);
}

}  // namespace
}  // namespace pdesmas::testing
