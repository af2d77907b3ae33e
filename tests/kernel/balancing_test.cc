// Load balancing, and the placement of shared state. The schedules are seeded, and so is their
// clock.
#include <gmock/gmock.h>

#include "core/errors.h"
#include "tests/support/scripted.h"
#include "tests/support/seeded_run.h"

namespace pdesmas::testing {
namespace {

class Balancing : public ::testing::Test {
 protected:
  Result Run(bool on, double until = 200, std::uint32_t workers = 2) const {
    detail::EngineSettings settings = SettingsUntil(until);
    settings.balancing.on = on;
    settings.balancing.period = Seconds(1e-3);
    settings.misplaced_cycles = 100;
    settings.throttle = detail::ChoosePolicy(detail::BuiltInPolicies(), {"window:size=1"});
    Result result = SeededRun(model_, settings, workers, 1).Finish();
    EXPECT_EQ(result.digest, RunOnThreads(model_, settings, 1).digest);
    return result;
  }

  // Each agent talks only to those whose ids leave the same remainder by 4.
  void MakeCliques() {
    model_.populate = [this](Start& world) {
      for (int role = 0; role < kTalkers; ++role) world.Spawn(model_.clerk, {role}, After(1));
    };
    model_.wake = [](Actor& me, Context& world) {
      world.Send(NextInClique(me.role), Note{}, After(1));
      world.Wake(After(1));
    };
    model_.receive = [](Actor&, const Note&, Context&) {};
  }
  static AgentId NextInClique(int role) { return static_cast<AgentId>((role + 36) % kTalkers); }

  static constexpr int kTalkers = 64;
  Scripted model_;
};

TEST_F(Balancing, TheCutFollowsACrowdThatGathersInACorner) {
  model_.populate = [this](Start& world) {
    for (int i = 0; i < 200; ++i)
      world.Spawn(model_.walker, {}, {}, model_.plane.RandomPoint(world.random()), After(1));
  };
  model_.wake = [this](Actor&, Context& world) {
    if (world.Now() == Time(1)) world.MoveTo(model_.plane, 0.3 * world.Position(model_.plane));
    world.Wake(After(1));
  };
  const auto largest_share = [](const Result& result) {
    return static_cast<double>(
               std::max(result.workers[0].committed(), result.workers[1].committed())) /
           static_cast<double>(result.counters.committed());
  };
  EXPECT_GT(largest_share(Run(false, 1000)), 0.95);
  EXPECT_LT(largest_share(Run(true, 1000)), 0.7);
}

TEST_F(Balancing, AVariableGoesToTheWorkerThatUsesIt) {
  model_.populate = [this](Start& world) {
    for (int role = 0; role < 400; ++role) world.Spawn(model_.clerk, {role}, After(1));
  };
  model_.wake = [this](Actor& me, Context& world) {
    if (me.role < 200) return;
    world.Write(model_.number, world.Read(model_.number) + 1);
    world.Wake(After(1));
  };
  const Result fixed = Run(false, 2000);
  const Result moved = Run(true, 2000);
  EXPECT_EQ(fixed.counters.handovers, 0);
  EXPECT_EQ(moved.counters.handovers, 1);
  EXPECT_LT(moved.counters.messages, fixed.counters.messages / 2);
}

TEST_F(Balancing, ASubscriptionThatGoesUnreadExpires) {
  model_.populate = [this](Start& world) {
    for (int role = 0; role < 2; ++role) world.Spawn(model_.clerk, {role}, After(1));
  };
  model_.wake = [this](Actor& me, Context& world) {
    if (me.role == 0) world.Write(model_.number, 1);
    if (me.role == 1 && world.Now() == Time(1)) me.notes.push_back(world.Read(model_.number));
    world.Wake(After(1));
  };
  const Result kept = Run(false, 10000);
  const Result expired = Run(true, 10000);
  EXPECT_GT(kept.counters.messages, 9000);
  EXPECT_EQ(expired.counters.expired_subscriptions, 1);
  EXPECT_LT(expired.counters.messages, 3000);
}

TEST_F(Balancing, AHintOrAGraphKeepsThoseWhoTalkTogether) {
  MakeCliques();
  const auto messages = [&](bool on) { return Run(on, 20, 4).counters.messages; };
  EXPECT_GT(messages(true), 1000);
  model_.PlaceByHint([](AgentId id) { return static_cast<double>(detail::Raw(id) % 4) / 3; });
  EXPECT_EQ(messages(true), 0);
  model_.PlaceByGraph([](const AddLink& link) {
    for (int role = 0; role < kTalkers; ++role)
      link(static_cast<AgentId>(role), NextInClique(role));
  });
  EXPECT_EQ(messages(true), 0);
  EXPECT_GT(messages(false), 1000);
}

TEST_F(Balancing, BadAdviceIsRefused) {
  using ::testing::HasSubstr;
  using ::testing::ThrowsMessage;
  MakeCliques();
  model_.PlaceByHint([](AgentId id) { return id == AgentId{7} ? NAN : 0.5; });
  EXPECT_THAT([&] { Run(true); }, ThrowsMessage<ModelError>(HasSubstr("for agent 7")));
  model_.PlaceByGraph([](const AddLink& link) { link(AgentId{1}, AgentId{kTalkers}); });
  EXPECT_THAT([&] { Run(true); }, ThrowsMessage<ModelError>(HasSubstr("64")));
}

}  // namespace
}  // namespace pdesmas::testing
