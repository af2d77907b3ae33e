#include <gtest/gtest.h>

#include "tests/support/scripted.h"
#include "tests/support/seeded_run.h"
#include "throttling/catalogue.h"
#include "throttling/expected_cost.h"
#include "throttling/memory.h"

namespace pdesmas::testing {
namespace {

constexpr VariableId kShared{7};

std::unique_ptr<Policy> PolicyCalled(const std::string& choice) {
  return detail::ChoosePolicy(detail::BuiltInPolicies(), {choice})();
}

ReadAccess ReadAt(double time, double ms) {
  return {AgentId{1}, kShared, Time(time), Milliseconds(ms)};
}

// Writes at times 15, 30, ... 150, each 200 ms after the last, or alternately `jitter` less and
// more.
void WriteTenTimes(Policy& policy, double jitter = 0, WriterId writer = {}) {
  for (int i = 1; i <= 10; ++i)
    policy.OnWrite({writer, kShared, Time(15 * i), Milliseconds(200 * i - jitter * (i % 2))});
}

double DelayMs(Policy& policy, double time, double ms) {
  return Milliseconds(policy.Delay(ReadAt(time, ms))).count();
}

TEST(Dtrd, WaitsUntilJustAfterAStragglerIsDue) {
  const auto policy = PolicyCalled("dtrd:rollback_cost=400");
  EXPECT_EQ(DelayMs(*policy, 170, 0), 0);
  WriteTenTimes(*policy);
  EXPECT_NEAR(DelayMs(*policy, 170, 2050), 160, 1e-9);
  EXPECT_EQ(DelayMs(*policy, 160, 2050), 0) << "the next write comes after this read";
  EXPECT_EQ(DelayMs(*policy, 170, 9000), 0) << "the writer has stopped";
}

TEST(Dtrd, EstimatesTheCostAsTheMeanLoss) {
  const auto policy = PolicyCalled("dtrd:steps=4");
  WriteTenTimes(*policy);
  EXPECT_EQ(DelayMs(*policy, 170, 2050), 0);
  policy->OnRollback({{}, {}, {}, Milliseconds(100)});
  EXPECT_EQ(DelayMs(*policy, 170, 2050), 0) << "waiting would cost more than the rollback";
  policy->OnRollback({{}, {}, {}, Milliseconds(700)});
  EXPECT_NEAR(DelayMs(*policy, 170, 2050), 200, 1e-9);
}

TEST(Dtrd, SkipsErraticVariables) {
  for (const bool skips : {false, true}) {
    const auto policy =
        PolicyCalled(skips ? "dtrd:rollback_cost=400,erratic=0.1" : "dtrd:rollback_cost=400");
    WriteTenTimes(*policy, 50);
    EXPECT_EQ(DelayMs(*policy, 170, 2050) == 0, skips);
  }
}

TEST(Mac, TrustsTheMeanIntervals) {
  const auto policy = PolicyCalled("mac:rollback_cost=400");
  WriteTenTimes(*policy);
  EXPECT_NEAR(DelayMs(*policy, 170, 2050), 160, 1e-9);
  EXPECT_EQ(DelayMs(*policy, 164, 2050), 0) << "the next write comes after this read";
  EXPECT_EQ(DelayMs(*policy, 170, 2201), 0) << "it is overdue";
}

TEST(Mac, CombinesWritersWithExponentialIntervals) {
  const auto policy = PolicyCalled("mac:intervals=exponential");
  auto& mac = dynamic_cast<ExpectedCostPolicy&>(*policy);
  WriteTenTimes(mac);
  const double one = (1 - std::exp(-2.0)) * std::exp(-0.5);
  EXPECT_NEAR(mac.Risk(ReadAt(180, 9000), Milliseconds(100)), one, 1e-12);
  WriteTenTimes(mac, 0, WriterId{1});
  EXPECT_NEAR(mac.Risk(ReadAt(180, 9000), Milliseconds(100)), 1 - (1 - one) * (1 - one), 1e-12);
}

TEST(Ferscha, WaitsItsWayOutOfARegionOfRollbacks) {
  const auto policy = PolicyCalled("ferscha:rollback_cost=400,bands=2,steps=4");
  policy->OnWrite({{}, kShared, Time(0), Seconds(0)});
  for (int i = 0; i < 100; ++i) {
    policy->Delay({AgentId{2}, kShared, Time(5), Milliseconds(150)});
    policy->Delay(ReadAt(5, 0));
  }
  EXPECT_EQ(DelayMs(*policy, 5, 0), 0);
  policy->OnRollback({AgentId{1}, Time(5), {}, {}});
  for (int i = 0; i < 40; ++i) policy->Delay({AgentId{2}, kShared, Time(5), Milliseconds(150)});
  EXPECT_NEAR(DelayMs(*policy, 5, 0), 200, 1e-9);
}

TEST(Auto, LetsGoOnceTheWriteArrivesAndIsAWindowForLightCycles) {
  const auto policy = PolicyCalled("auto");
  Standing standing{.gvt = Time(1), .hold_cost = Seconds(1e-5), .busy = Seconds(1), .executed = 10};
  policy->OnStanding(standing);
  ASSERT_TRUE(policy->WatchesAccesses());
  WriteTenTimes(*policy);
  EXPECT_GT(DelayMs(*policy, 170, 2050), 150);
  policy->OnWrite({{}, kShared, Time(165), Milliseconds(2100)});
  EXPECT_EQ(DelayMs(*policy, 170, 2100), 0);

  standing.executed = 1'000'000;
  policy->OnStanding(standing);
  EXPECT_FALSE(policy->WatchesAccesses());
  EXPECT_LT(policy->Horizon(), Time::Never());
}

std::unique_ptr<Policy> WatchingAuto(const std::string& choice = "auto") {
  auto policy = PolicyCalled(choice);
  for (const double gvt : {-1, 0})
    policy->OnStanding({.gvt = Time(gvt), .busy = Seconds(1), .executed = 10});
  return policy;
}

Announcement AnnouncedFor(double time, double chance = 1) {
  return {{}, AgentId{0}, kShared, Time(time), chance, {}};
}

TEST(Auto, AwaitsAnAnnouncedCycleOnlyIfThatIsLikelyToWrite) {
  const auto policy = WatchingAuto();
  EXPECT_TRUE(policy->Awaits(ReadAt(9, 0), AnnouncedFor(5, 0.8)));
  EXPECT_FALSE(policy->Awaits(ReadAt(9, 0), AnnouncedFor(5, 0.1)));
  EXPECT_TRUE(PolicyCalled("announced")->Awaits(ReadAt(9, 0), AnnouncedFor(5, 0.1)));
  EXPECT_FALSE(PolicyCalled("auto:announcements=false")->UsesAnnouncements());
}

TEST(Auto, ForecastsOnlyTheWritesThatAreNotAnnounced) {
  for (const bool kept : {true, false}) {
    const auto policy = WatchingAuto();
    for (int i = 1; i <= 10; ++i) {
      policy->OnWrite({{}, kShared, Time(15 * i), Milliseconds(200 * i)});
      policy->OnAnnouncement(AnnouncedFor(kept ? 15 * (i + 1) : 1000));
    }
    EXPECT_EQ(DelayMs(*policy, 170, 2050) > 0, !kept);
  }
}

TEST(Auto, RunsOnlyAboutAsFarAheadOfAStandingGvtAsItHasRunBefore) {
  const auto holds = [](Policy& policy, double gvt, std::uint64_t executed) {
    policy.OnStanding({.gvt = Time(gvt), .busy = Seconds(1), .executed = executed});
    return DelayMs(policy, 500, 200) > 1e6;
  };
  EXPECT_FALSE(holds(*PolicyCalled("auto:announcements=false"), 0, 100));
  const auto policy = PolicyCalled("auto");
  EXPECT_FALSE(holds(*policy, 0, 5));
  EXPECT_TRUE(holds(*policy, 0, 6));
  EXPECT_FALSE(holds(*policy, 1, 6));
  EXPECT_FALSE(holds(*policy, 1, 13));
  policy->OnWrite({{}, VariableId{77}, Time(1), {}});
  EXPECT_TRUE(holds(*policy, 1, 13));
}

TEST(Auto, WaitsWithinTheInstantOfGvtForAsLongAsARollbackIsExpectedToCost) {
  const auto policy = PolicyCalled("auto");
  policy->OnStanding({.gvt = Time(5), .busy = Seconds(9.9), .executed = 99, .replayed = 1});
  EXPECT_EQ(DelayMs(*policy, 5, 900), 0) << "no read has had to see a write of its own instant";
  policy->Awaits(ReadAt(4, 0), AnnouncedFor(4));
  EXPECT_NEAR(DelayMs(*policy, 5, 1000), 6, 1e-9);
  EXPECT_NEAR(DelayMs(*policy, 5, 1004), 2, 1e-9);
  EXPECT_LE(DelayMs(*policy, 5, 1007), 0);
}

// A policy may take the API's structs apart, so none of them may gain a member.
TEST(DelayApi, KeepsTheMembersOfItsStructs) {
  const auto [writer, written, write_time, arrival] = WriteAccess{{}, kShared, Time(1), {}};
  const auto [reader, read, read_time, now] = ReadAt(1, 0);
  EXPECT_EQ(written, read);
}

TEST(ExpiringTable, KeepsWhatIsInUseAndNoMoreThanABoundedRest) {
  detail::ExpiringTable<AgentId, int> table;
  for (std::uint64_t id = 1; id <= 200'000; ++id) {
    table.Update(AgentId{id}) = 1;
    ++table.Update(AgentId{0});
  }
  int kept = 0;
  for (std::uint64_t id = 1; id <= 200'000; ++id)
    kept += table.Find(AgentId{id}) != nullptr ? 1 : 0;
  EXPECT_LT(kept, 10'000);
  EXPECT_EQ(*table.Find(AgentId{0}), 200'000);
}

class HoldsAgentThree : public Policy {
 public:
  bool WatchesAccesses() const override { return true; }
  Seconds Delay(const ReadAccess& read) override {
    return Seconds(read.agent == AgentId{3} ? 1e6 : 0);
  }
};

// Agents 2 and 3 share worker 1, and worker 0 stands still.
TEST(HeldRead, ParksItsAgentAndNotItsWorker) {
  Scripted model;
  std::array<double, 4> reached{};
  model.populate = [&](Start& world) {
    for (int role = 0; role < 4; ++role)
      world.Spawn(model.clerk, {role}, After(role < 2 ? 0.5 : 1));
  };
  model.wake = [&](Actor& actor, Context& world) {
    world.Read(model.number);
    reached.at(static_cast<std::size_t>(actor.role)) = world.Now().value;
    world.Wake(After(1));
  };
  detail::EngineSettings settings = SettingsUntil(10);
  settings.throttle = [] { return std::make_unique<HoldsAgentThree>(); };
  SeededRun run(model, settings, 2, 1);
  run.Rounds({0, 100});
  EXPECT_EQ(reached, (std::array<double, 4>{0, 0, 10, 0}));
  EXPECT_EQ(run.Finish().counters.committed(), 40);
}

// Counts the calls of Think that really compute. Each of those abandons its attempt, so they are
// the calls that never return.
int PaidThoughts(const detail::PolicyFactory& throttle) {
  Scripted model;
  int paid = 0;
  model.populate = [&](Start& world) {
    world.Spawn(model.clerk, {0}, After(0.5));
    world.Spawn(model.clerk, {1}, After(1));
    world.Spawn(model.clerk, {2});
    world.Spawn(model.clerk, {3}, After(2));
  };
  model.wake = [&](Actor& actor, Context& world) {
    if (actor.role == 0) world.Write(model.number, 1);
    if (actor.role != 3) return;
    ++paid;
    world.Think(100);
    --paid;
    world.Read(model.number);
  };
  detail::EngineSettings settings = SettingsUntil(10);
  settings.throttle = throttle;
  SeededRun run(model, settings, 2, 1);
  run.Rounds({0, 100});
  // The write comes late, and agent 1 still holds GVT back.
  run.Advance(0, 1);
  run.Rounds({0, 100});
  EXPECT_EQ(run.Finish().counters.committed(), 3);
  return paid;
}

TEST(Thinking, IsPaidAgainAfterARollbackButNotAfterAHold) {
  EXPECT_EQ(PaidThoughts([] { return std::make_unique<HoldsAgentThree>(); }), 1);
  EXPECT_EQ(PaidThoughts([] { return std::make_unique<Policy>(); }), 2);
}

}  // namespace
}  // namespace pdesmas::testing
