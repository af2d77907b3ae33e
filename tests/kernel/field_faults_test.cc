// Kinds of fault that users of other simulators have met. The tests that need ranks are in
// tests/program, and those of geometry are in range_read_test.cc.
#include <gmock/gmock.h>

#include <set>

#include "tests/support/scripted.h"
#include "tests/support/seeded_run.h"

namespace pdesmas::testing {
namespace {

using ::testing::AllOf;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class FieldFault : public ::testing::TestWithParam<Writes> {
 protected:
  Scripted model_{{.writes = GetParam()}};
};

TEST_P(FieldFault, SimultaneousWritersHaveOneFairWinner) {
  model_.populate = [this](Start& world) {
    for (int role = 0; role < 8; ++role) world.Spawn(model_.clerk, {role}, At(Time(5)));
  };
  model_.wake = [this](Actor& actor, Context& world) { world.Write(model_.number, actor.role); };
  std::vector<int> wins(8);
  for (std::uint64_t seed = 0; seed < 1600; ++seed) {
    const auto settings = SettingsUntil(5, seed);
    const Result result =
        seed < 20 ? RunEverywhere(model_, settings) : RunOnThreads(model_, settings, 1);
    ++wins.at(static_cast<std::size_t>(result.samples.back()[1]));
  }
  // 200 each, give or take four standard deviations.
  EXPECT_THAT(wins, Each(AllOf(::testing::Gt(147), ::testing::Lt(253))));
}

TEST(FieldFaults, TwoWolvesOnABoundaryShareNoSheep) {
  Scripted model;
  model.populate = [&](Start& world) {
    world.Spawn(model.walker, {0}, {}, {50, 50}, At(Time(1.5)));
    for (const double y : {45.0, 55.0}) world.Spawn(model.walker, {1}, {1}, {50, y}, At(Time(1)));
    for (const double y : {40.0, 44.0, 60.0}) world.Spawn(model.walker, {}, {1}, {10, y});
  };
  model.wake = [&](Actor& actor, Context& world) {
    world.Log(actor.role == 0 ? "the sheep acts" : "a wolf hunts");
    world.MoveTo(model.plane, {50, 50});
    for (const auto& other : world.Within(model.plane, 0)) {
      if (other->value != 0) continue;
      world.Remove(other);
      world.Add(model.tally);
    }
  };
  std::uint64_t rollbacks = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const Result result = RunEverywhere(model, SettingsUntil(3, seed));
    EXPECT_THAT(result.lines, ElementsAre("a wolf hunts", "a wolf hunts"));
    EXPECT_THAT(result.samples.back(), ElementsAre(3, 0, /*meals=*/1, /*walkers=*/5));
    rollbacks += result.counters.rollbacks;
  }
  EXPECT_GT(rollbacks, 0);
}

TEST_P(FieldFault, AnAgentThatJumpsHalfTheWorldArrivesOnceWithItsNewState) {
  model_.populate = [this](Start& world) {
    world.Spawn(model_.walker, {}, {}, {20, 20}, After(1));
    for (int i = 0; i < 8; ++i) world.Spawn(model_.piece, {}, {}, {i, i});
  };
  model_.wake = [this](Actor& actor, Context& world) {
    EXPECT_EQ(std::ssize(actor.notes), world.Now().value - 1);
    actor.notes.push_back(1);
    const Note count{static_cast<int>(actor.notes.size())};
    world.Publish(model_.plane, count, world.Position(model_.plane) + Vector2d(50, 50));
    world.Wake(After(1));
  };
  detail::EngineSettings settings = SettingsUntil(41);
  settings.misplaced_cycles = 0;
  settings.misplaced_cycles_for_each_agent = 0;
  settings.history_cap = 2;
  const Result result = RunEverywhere(model_, settings);
  EXPECT_GT(result.counters.migrations, 0);
  EXPECT_THAT(result.agents.at(AgentId{0}), ElementsAre(70, 70, 41));
  for (const std::vector<double>& sample : result.samples) EXPECT_EQ(sample[3], 1);
}

TEST(FieldFaults, ARangeThatWrapsFindsEachNeighbourOnce) {
  Scripted model({.cells = 2});
  model.populate = [&](Start& world) {
    for (int i = 0; i < 4; ++i) {
      world.Spawn(model.piece, {}, {}, {i % 2, i / 2}, i == 0 ? After(1) : When());
      world.Spawn(model.walker, {}, {}, 50 * Vector2i(i % 2, i / 2).cast<double>());
    }
  };
  model.wake = [&](Actor&, Context& world) {
    const auto log = [&](const auto& found) { world.Log(std::to_string(found.size())); };
    log(world.InBox(model.board, {0, 0}, {1, 1}));
    log(world.Within(model.board, 1));
    log(world.InBox(model.field, {0, 0}, {1, 1}));
    log(world.Within(model.plane, {0, 0}, 50));
    log(world.Within(model.plane, {0, 0}, 1000));
    log(world.Within(model.plane, {0, 0}, HUGE_VAL));
  };
  EXPECT_THAT(RunEverywhere(model, SettingsUntil(1)).lines,
              ElementsAre("3", "2", "4", "3", "4", "4"));
}

// The second agent reads the number at time 2, before the first has written it at time 1.
Result RunWithAStaleRead(Scripted& model, const std::function<void(Actor&, Context&)>& reader) {
  model.populate = [&](Start& world) {
    for (int role = 0; role < 2; ++role) world.Spawn(model.clerk, {role, {7}}, After(1 + role));
  };
  model.wake = [&](Actor& actor, Context& world) {
    actor.role == 0 ? world.Write(model.number, 1) : reader(actor, world);
  };
  SeededRun run(model, SettingsUntil(3), 2, 1);
  run.Rounds({0, 100});
  return run.Finish();
}

TEST_P(FieldFault, AnExceptionOnAStaleReadLeavesNoTrace) {
  int thrown = 0;
  const Result result = RunWithAStaleRead(model_, [&](Actor&, Context& world) {
    const int number = world.Read(model_.number);
    world.Log("saw " + std::to_string(number));
    world.Add(model_.tally, 10 + number);
    if (number == 0) throw std::runtime_error("stale " + std::to_string(++thrown));
  });
  EXPECT_EQ(thrown, 1);
  EXPECT_EQ(result.failure, "");
  EXPECT_THAT(result.lines, ElementsAre("saw 1"));
  EXPECT_EQ(result.samples.back()[2], 11);
}

TEST_P(FieldFault, AVectorMemberIsAsBeforeAfterARollback) {
  const Result result = RunWithAStaleRead(model_, [&](Actor& actor, Context& world) {
    actor.notes.push_back(8);  // before the read, so an abandoned attempt must be undone too
    actor.notes.push_back(world.Read(model_.number));
    world.Log(::testing::PrintToString(actor.notes));
  });
  EXPECT_EQ(result.counters.rollbacks, 1);
  EXPECT_GT(result.counters.retried, 0);
  EXPECT_THAT(result.lines, ElementsAre("{ 7, 8, 1 }"));
}

TEST_P(FieldFault, AModelThatSwallowsEveryExceptionStillGetsTheRightValue) {
  const Result result = RunWithAStaleRead(model_, [&](Actor&, Context& world) {
    try {
      world.Log(std::to_string(world.Read(model_.number)));
    } catch (...) {
      world.Log("swallowed");
    }
  });
  EXPECT_THAT(result.lines, ElementsAre("1"));
}

TEST_P(FieldFault, MoreWorkersThanAgentsFinish) {
  model_.wake = [](Actor&, Context& world) { world.Wake(After(1)); };
  for (const std::uint64_t agents : {0, 1}) {
    model_.populate = [&](Start& world) {
      if (agents > 0) world.Spawn(model_.walker, {}, {}, {1, 1}, After(1));
    };
    const Result result = RunEverywhere(model_, SettingsUntil(3000));
    EXPECT_EQ(result.counters.committed(), 3000 * agents);
    EXPECT_EQ(result.samples.size(), 3001);
    EXPECT_EQ(result.events_left, agents > 0);
  }
}

TEST_P(FieldFault, AFastAgentWaitsAtTheCapForASlowOne) {
  model_.populate = [this](Start& world) {
    for (int role = 0; role < 2; ++role) world.Spawn(model_.clerk, {role}, After(1));
  };
  model_.wake = [](Actor&, Context& world) { world.Wake(After(1)); };
  detail::EngineSettings settings = SettingsUntil(2000);
  settings.history_cap = 50;
  SeededRun run(model_, settings, 2, 1);
  run.Rounds({0, 100});
  const Result result = run.Finish();
  EXPECT_EQ(result.counters.committed(), 4000);
  EXPECT_LE(result.workers[0].peak_history, 50);
  EXPECT_EQ(result.workers[1].peak_history, 50);
}

TEST_P(FieldFault, ARunIsTheSameAfterAnotherInOneProcess) {
  model_.populate = [this](Start& world) {
    for (int i = 0; i < 20; ++i)
      world.Spawn(model_.walker, {}, {}, model_.plane.RandomPoint(world.random()), After(1));
  };
  model_.wake = [this](Actor&, Context& world) {
    world.Spawn(model_.walker, {}, {}, model_.plane.RandomPoint(world.random()), After(1));
    world.Write(model_.number, world.Read(model_.number) + 1);
  };
  const Result alone = RunOnThreads(model_, SettingsUntil(5, 2), 2);
  EXPECT_NE(RunOnThreads(model_, SettingsUntil(5, 1), 3).digest, alone.digest);
  EXPECT_EQ(RunOnThreads(model_, SettingsUntil(5, 2), 2).digest, alone.digest);
}

TEST_P(FieldFault, MessagesThatBounceWithNoDelayAreAnError) {
  model_.populate = [this](Start& world) {
    world.Spawn(model_.clerk, {1});
    world.Send(world.Spawn(model_.clerk, {0}), Note{}, At(Time(2.5)));
  };
  model_.receive = [](Actor& actor, const Note& note, Context& world) {
    world.Send(static_cast<AgentId>(actor.role), note);
  };
  const std::string failure = RunOnThreads(model_, SettingsUntil(5), 1).failure;
  EXPECT_THAT(failure, AllOf(HasSubstr("at time 2.5"), HasSubstr("no delay"),
                             HasSubstr("agent 1 would wake agent 0")));
  EXPECT_EQ(SeededRun(model_, SettingsUntil(5), 2, 1).Finish().failure, failure);
}

INSTANTIATE_TEST_SUITE_P(BothKindsOfWrite, FieldFault,
                         ::testing::Values(Writes::kImmediate, Writes::kDeferred));

}  // namespace
}  // namespace pdesmas::testing
