#include "throttling/announcements.h"

#include <gtest/gtest.h>

#include "tests/support/scripted.h"
#include "tests/support/seeded_run.h"
#include "throttling/announced.h"

namespace pdesmas::testing {
namespace {

using detail::Key;

class AnnouncedCycles : public ::testing::Test {
 protected:
  static constexpr VariableId kCell{3};

  static Key KeyAt(double time, std::uint64_t agent = 1, std::uint64_t tie = 10) {
    return {Time(time), 0, tie, AgentId{agent}};
  }
  double Announce(const Key& write, VariableId variable = kCell) {
    return table.Add({}, variable, write, {}).value_or(Announcement{}).chance;
  }
  bool Holds(const Key& read) {
    return table.AreAwaited(plain, {read.agent, kCell, read.time, {}}, read);
  }

  detail::Announcements table;
  detail::Announced plain;
};

TEST_F(AnnouncedCycles, HoldOnlyTheLaterReadsOfOtherAgents) {
  Announce(KeyAt(5));
  EXPECT_TRUE(Holds(KeyAt(6, 2)));
  EXPECT_TRUE(Holds(KeyAt(5, 2, 12)));
  EXPECT_FALSE(Holds(KeyAt(5, 2, 10)));
  EXPECT_FALSE(Holds(KeyAt(5, 2, 8)));
  EXPECT_FALSE(Holds(KeyAt(6, 1)));
}

TEST_F(AnnouncedCycles, HoldNoReadOfTheirInstantIfTheirWritesAreDeferred) {
  Announce(KeyAt(5).InLane(detail::Lane::kDeferredWrites));
  EXPECT_FALSE(Holds(KeyAt(5, 2, 12)));
  EXPECT_TRUE(Holds(KeyAt(6, 2)));
}

TEST_F(AnnouncedCycles, AreOverAtTheirWriteAtAnotherByTheirAgentOrAtGvt) {
  Announce(KeyAt(1));
  table.NoteWrite(kCell, KeyAt(1));
  EXPECT_FALSE(Holds(KeyAt(9, 2)));
  Announce(KeyAt(2));
  table.NoteWrite(VariableId{4}, KeyAt(2));
  EXPECT_FALSE(Holds(KeyAt(9, 2)));
  Announce(KeyAt(3));
  table.NoteGvt(KeyAt(3));
  EXPECT_TRUE(Holds(KeyAt(9, 2)));
  table.NoteGvt(KeyAt(3, 2, 12));
  EXPECT_FALSE(Holds(KeyAt(9, 2)));
}

TEST_F(AnnouncedCycles, MayBeReplaysWhichAreOverWhenTheNextCycleIsAnnounced) {
  table.NoteWrite(kCell, KeyAt(7));
  Announce(KeyAt(5));
  EXPECT_TRUE(Holds(KeyAt(6, 2)));
  Announce(KeyAt(7));
  EXPECT_FALSE(Holds(KeyAt(6, 2)));
  EXPECT_TRUE(Holds(KeyAt(8, 2)));
}

TEST_F(AnnouncedCycles, GetTheirChanceFromThoseBefore) {
  for (int time = 1; time < 20; ++time) {
    Announce(KeyAt(time));
    Announce(KeyAt(time), VariableId(100 + time));
    table.NoteWrite(kCell, KeyAt(time));
    table.NoteNoWrite(VariableId(100 + time), KeyAt(time));
  }
  EXPECT_GT(Announce(KeyAt(20)), 0.9);
  EXPECT_NEAR(Announce(KeyAt(20), VariableId{99}), 0.1, 0.01);
}

class Listener final : public Policy {
 public:
  explicit Listener(std::vector<double>& heard) : heard_(heard) {}
  bool WatchesAccesses() const override { return true; }
  bool UsesAnnouncements() const override { return true; }
  void OnAnnouncement(const Announcement& announcement) override {
    if (announcement.agent == AgentId{0}) heard_.push_back(announcement.next.value);
  }

 private:
  std::vector<double>& heard_;
};

// Agent 0 writes and agent 1 reads, on a worker each, once in each unit of time. The reader's
// worker gets many turns for each of the writer's.
Result RunEagerReader(const detail::PolicyFactory& throttle, double first_read) {
  Scripted model;
  model.populate = [&](Start& world) {
    world.Spawn(model.clerk, {0}, After(1));
    world.Spawn(model.clerk, {1}, After(first_read));
  };
  model.wake = [&](Actor& actor, Context& world) {
    if (actor.role == 0) world.Write(model.number, static_cast<int>(world.Now().value));
    if (actor.role == 1) actor.notes.push_back(world.Read(model.number));
    world.Wake(After(1));
  };
  detail::EngineSettings settings = SettingsUntil(40);
  settings.throttle = throttle;
  settings.balancing.on = false;
  SeededRun run(model, settings, 2, 1);
  for (int turn = 0; turn < 40; ++turn) {
    run.Rounds({0, 100});
    run.Advance(0, 1);
  }
  return run.Finish();
}

// In the second case the two agents share their instants, in which their order varies.
TEST(EngineAnnouncements, SpareAnEagerReaderItsRollbacks) {
  for (const double first_read : {1.5, 1.0}) {
    const Result hasty = RunEagerReader([] { return std::make_unique<Policy>(); }, first_read);
    const Result patient =
        RunEagerReader([] { return std::make_unique<detail::Announced>(); }, first_read);
    EXPECT_EQ(patient.digest, hasty.digest);
    EXPECT_GT(hasty.counters.rollbacks, 35U);
    EXPECT_LE(hasty.counters.rollbacks, 40U) << "one for each write, however many reads it undoes";
    EXPECT_EQ(patient.counters.rollbacks, 1U) << "only the first write is unannounced";
  }
}

TEST(EngineAnnouncements, TellBothWorkersTheTimeOfEachNextCycle) {
  std::vector<double> heard;
  RunEagerReader([&] { return std::make_unique<Listener>(heard); }, 1.5);
  for (int time = 2; time < 30; ++time) EXPECT_EQ(std::ranges::count(heard, time), 2) << time;
}

}  // namespace
}  // namespace pdesmas::testing
