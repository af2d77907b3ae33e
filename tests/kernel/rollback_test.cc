// Only premature reads cause a rollback. In each test the worker with the upper half of the world
// runs far ahead. An agent in the lower half then makes a straggler write, and we see whose cycles
// run a second time.
#include <gmock/gmock.h>

#include <set>

#include "tests/support/scripted.h"
#include "tests/support/seeded_run.h"

namespace pdesmas::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using Deed = std::function<void(Context&)>;

class LateWrite : public ::testing::TestWithParam<Writes> {
 protected:
  explicit LateWrite(bool torus = true) : model_({.writes = GetParam(), .torus = torus}) {}

  // Adds an agent to the worker that runs ahead.
  AgentId Add(const std::string& name, const Deed& deed, double time = 5,
              const Vector2d& at = {50, 80}) {
    cast_.push_back({name, deed, time, at});
    return AgentId{cast_.size() - 1};
  }
  // Adds an agent to the slow worker.
  AgentId AddSlow(const Deed& deed, double time = 2) { return Add("slow", deed, time, {50, 10}); }

  Deed Looks(const Vector2d& centre, double radius) const {
    return [=, this](Context& world) {
      world.Log(std::to_string(world.Within(model_.plane, centre, radius).size()));
    };
  }

  // The agents whose cycles ran again after the slow worker had started.
  std::set<std::string> Replayed() {
    model_.populate = [this](Start& world) { Populate(world); };
    model_.wake = [this](Actor& actor, Context& world) {
      const Part& part = cast_[static_cast<std::size_t>(actor.role)];
      part.deed(world);
      if (part.name != "slow") ran_.insert(part.name);
    };
    model_.receive = [](Actor&, const Note&, Context&) {};
    const Result sequential = RunOnThreads(model_, SettingsUntil(10), 1);
    ran_.clear();

    SeededRun run(model_, SettingsUntil(10), 2, 1);
    run.Rounds({0, 100});
    const auto ahead =
        std::ranges::count_if(cast_, [](const Part& part) { return part.name != "slow"; });
    EXPECT_EQ(std::ssize(std::exchange(ran_, {})), ahead);
    const Result parallel = run.Finish();
    ExpectSameHistory(parallel, sequential);
    EXPECT_EQ(parallel.digest, sequential.digest);
    EXPECT_GE(parallel.counters.rollbacks, ran_.size());
    return ran_;
  }

  Scripted model_;

 private:
  struct Part {
    std::string name;
    Deed deed;
    double time;
    Vector2d at;
  };

  void Populate(Start& world) const {
    for (int role = 0; const Part& part : cast_) {
      world.Spawn(model_.walker, {role++}, {}, part.at, At(Time(part.time)));
    }
    // A crowd on either side of the middle, so that the workers split there.
    for (int i = 0; i < 100; ++i) world.Spawn(model_.piece, {}, {}, {0, 4 + i % 2});
  }

  std::vector<Part> cast_;
  std::set<std::string> ran_;
};

TEST_P(LateWrite, ToAVariableHitsItsLaterReadersOnly) {
  const Deed reads = [this](Context& world) {
    world.Log(std::to_string(world.Read(model_.number)));
  };
  AddSlow([this](Context& world) { world.Write(model_.number, 1); });
  Add("earlier reader", reads, 1);
  Add("later reader", reads, 5);
  Add("writer", [this](Context& world) { world.Write(model_.number, 2); }, 6);
  Add("reader of the later write", reads, 7);
  Add("reader of another variable", [this](Context& world) { world.Read(model_.text); });
  Add("bystander", [](Context&) {});
  EXPECT_THAT(Replayed(), ElementsAre("later reader"));
}

TEST_P(LateWrite, OfTheSameValueHitsNobody) {
  AddSlow([this](Context& world) {
    world.Write(model_.number, 0);
    world.Write(model_.field, {3, 3}, 0);
    world.MoveTo(model_.plane, world.Position(model_.plane));
  });
  Add("reader", [this](Context& world) {
    world.Read(model_.number);
    world.Read(model_.field, {3, 3});
    world.Within(model_.plane, 100);
  });
  EXPECT_THAT(Replayed(), IsEmpty());
}

TEST_P(LateWrite, ToASiteSparesThoseWhoReadBesideIt) {
  AddSlow([this](Context& world) { world.Write(model_.field, {3, 7}, 1); });
  Add("the site", [this](Context& world) { world.Read(model_.field, {3, 7}); });
  Add("next to it", [this](Context& world) { world.Read(model_.field, {4, 7}); });
  Add("a box around it", [this](Context& world) { world.InBox(model_.field, {4, 8}, {1, 1}); });
  Add("a ball that misses it", [this](Context& world) { world.Within(model_.field, {4, 8}, 1); });
  EXPECT_THAT(Replayed(), ElementsAre("a box around it", "the site"));
}

TEST_P(LateWrite, ThatMovesAnAgentHitsTheRangesItLeavesAndEnters) {
  const AgentId mover = AddSlow([this](Context& world) { world.MoveTo(model_.plane, {71, 71}); });
  Add("left", Looks({52, 10}, 3));
  Add("entered, on the boundary", Looks({74, 75}, 5));
  Add("same cell, out of range", Looks({74, 75}, 4.99));
  Add("passed over", Looks({60, 40}, 15));
  Add("by id", [=, this](Context& world) { world.Find(model_.roster, mover); });
  Add("by another id", [this](Context& world) { world.Find(model_.roster, AgentId{1}); });
  Add("standing on the spot", [](Context&) {}, 5, {71, 71});
  EXPECT_THAT(Replayed(), ElementsAre("by id", "entered, on the boundary", "left"));
}

TEST_P(LateWrite, ThatBearsOrRemovesAnAgentHitsTheRangesAroundIt) {
  AddSlow([this](Context& world) {
    world.Spawn(model_.walker, {}, {}, {20, 70});
    world.Remove(world.Within(model_.plane, {80, 70}, 1)[0]);
  });
  Add("victim", [](Context&) {}, 1, {80, 70});
  Add("sees the birth", Looks({21, 70}, 2));
  Add("sees the death", Looks({81, 70}, 2));
  Add("sees neither", Looks({23, 70}, 2));
  EXPECT_THAT(Replayed(), ElementsAre("sees the birth", "sees the death"));
}

TEST_P(LateWrite, SpreadsOnlyThroughWhatAReplayDoesDifferently) {
  AddSlow([this](Context& world) { world.Write(model_.number, 1); });
  Add(
      "relay",
      [this](Context& world) {
        world.Write(model_.field, {0, 9}, 7);
        world.Write(model_.field, {1, 9}, 1 + world.Read(model_.number));
        if (world.Read(model_.number) == 0) world.Write(model_.field, {2, 9}, 7);
        world.Send(AgentId{5}, Note{7}, After(1));
      },
      3);
  Add("reads the repeated write", [this](Context& world) { world.Read(model_.field, {0, 9}); });
  Add("reads the changed write", [this](Context& world) { world.Read(model_.field, {1, 9}); });
  Add("reads the cancelled write", [this](Context& world) { world.Read(model_.field, {2, 9}); });
  Add("gets the repeated message", [](Context&) {});
  EXPECT_THAT(Replayed(),
              ElementsAre("reads the cancelled write", "reads the changed write", "relay"));
}

TEST_P(LateWrite, AMessageHitsItsReceiverOnly) {
  AddSlow([](Context& world) { world.Send(AgentId{1}, Note{}); });
  Add("receiver", [](Context&) {});
  Add("neighbour", Looks({50, 80}, 5));
  EXPECT_THAT(Replayed(), ElementsAre("receiver"));
}

// Until the anti-message has come, both receivers act on the same third agent at the same instant.
TEST(Replay, MaySendToAnotherReceiver) {
  Scripted model;
  model.populate = [&](Start& world) {
    for (int role = 0; role < 5; ++role)
      world.Spawn(model.clerk, {role}, role < 2 ? After(1 + role) : When());
    world.Spawn(model.walker, {}, {}, {50, 50});
  };
  model.wake = [&](Actor& actor, Context& world) {
    const int number = world.Read(model.number);
    if (actor.role == 0) world.Write(model.number, number + 1);
    if (actor.role == 1) world.Send(static_cast<AgentId>(2 + number % 3), Note{number});
    world.Wake(After(2));
  };
  model.receive = [&](Actor&, const Note& note, Context& world) {
    const auto target = world.Find(model.roster, AgentId{5});
    ASSERT_TRUE(target) << "not even a stale read may miss a starting agent";
    world.Alter(*target, note);
  };
  const Result sequential = RunOnThreads(model, SettingsUntil(40), 1);
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    ExpectSameHistory(SeededRun(model, SettingsUntil(40), 6, seed).Finish(), sequential);
  }
}

// The first run's message goes to nobody. The replay repeats it, and so does not send it again.
TEST(Replay, MaySpareAChildThatItsFirstRunRemoved) {
  Scripted model;
  model.populate = [&](Start& world) {
    for (int role = 0; role < 2; ++role) world.Spawn(model.clerk, {role}, After(1 + role));
  };
  model.wake = [&](Actor& actor, Context& world) {
    world.Wake(After(2));
    if (actor.role == 0) {
      world.Write(model.number, static_cast<int>(world.Now().value) + 1);
      return;
    }
    const AgentId child = world.Spawn(model.walker, {}, {}, {50, 50});
    world.Send(child, Note{}, After(1));
    if (world.Read(model.number) != world.Now().value)
      world.Remove(*world.Find(model.roster, child));
  };
  model.receive = [&](Actor&, const Note&, Context& world) { world.Add(model.tally); };
  const Result result = RunEverywhere(model, SettingsUntil(101));
  EXPECT_EQ(result.samples.back()[2], 50);
  EXPECT_GT(result.counters.rollbacks, 0);
}

class LateWriteWithinWalls : public LateWrite {
 protected:
  LateWriteWithinWalls() : LateWrite(false) {}
};

TEST_P(LateWriteWithinWalls, HitsAReadFromBeyondTheWall) {
  Add("outside", Looks({-15, 60}, 18));
  Add("too far outside", Looks({-25, 60}, 18));
  AddSlow([this](Context& world) { world.MoveTo(model_.plane, {1, 60}); });
  EXPECT_THAT(Replayed(), ElementsAre("outside"));
}

INSTANTIATE_TEST_SUITE_P(BothKinds, LateWriteWithinWalls,
                         ::testing::Values(Writes::kImmediate, Writes::kDeferred));
INSTANTIATE_TEST_SUITE_P(BothKinds, LateWrite,
                         ::testing::Values(Writes::kImmediate, Writes::kDeferred));

}  // namespace
}  // namespace pdesmas::testing
