// What the model API promises, case by case, and its errors.
#include <gmock/gmock.h>

#include <set>

#include "alp/population/census.h"
#include "alp/population/population.h"
#include "alp/scheduler/scheduler.h"
#include "core/errors.h"
#include "engine/run.h"
#include "tests/support/result.h"
#include "tests/support/scripted.h"
#include "transport/network.h"

namespace pdesmas::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using Deed = std::function<void(Context&)>;

// Agent 0 runs `deed` at time 2 in phase 1. Agent 1 is a piece, which takes no messages.
Result RunOneCycle(Scripted& model, const Deed& deed) {
  model.populate = [&](Start& world) {
    world.Spawn(model.walker, {}, {}, {10, 10}, At(Time(2)).InPhase(Phase{1}));
    world.Spawn(model.piece, {}, {}, {9, 9});
  };
  model.wake = [&](Actor&, Context& world) { deed(world); };
  return RunEverywhere(model, SettingsUntil(4));
}

TEST(Api, MisuseEndsTheRunNamingTheAgentAndTheTime) {
  Scripted model({.torus = false});
  const std::vector<std::pair<Deed, std::string>> cases = {
      {[](Context& w) { w.Wake(After(-1e-300)); }, "in the past"},
      {[](Context& w) { w.Wake(At(Time(1))); }, "at time 1, which is in the past"},
      {[](Context& w) { w.Wake(After(0).InPhase(Phase{0})); }, "in phase 0 from phase 1"},
      {[](Context& w) { w.Wake(After(NAN)); }, "not a number"},
      {[&](Context& w) { w.MoveTo(model.plane, {NAN, 1}); }, "position (nan, 1) is not finite"},
      {[&](Context& w) { w.Spawn(model.walker, {}, {}, {1, HUGE_VAL}); }, "is not finite"},
      {[&](Context& w) { w.Within(model.plane, -1); }, "0 or more"},
      {[&](Context& w) { w.Within(model.plane, {NAN, 0}, 1); }, "is not finite"},
      {[&](Context& w) { w.Position(model.board); }, "does not live in the space 'board'"},
      {[&](Context& w) { w.Read(model.field, {10, 0}); }, "beyond the walls of the field 'field'"},
      {[](Context& w) { w.Send(AgentId{0}, 1.5); }, "handler for a message of type double"},
      {[](Context& w) { w.Send(AgentId{2}, Note{}); }, "no agent has the id 2"},
      {[](Context& w) { w.random().Below(0); }, "at least 1"},
      {[](Context&) { throw 3; }, "no std::exception"},
  };
  for (const auto& [deed, expected] : cases) {
    const Result result = RunOneCycle(model, deed);
    EXPECT_THAT(result.failure, StartsWith("agent 0 (walker) at time 2: "));
    EXPECT_THAT(result.failure, HasSubstr(expected));
    EXPECT_EQ(result.samples.size(), 2);
  }
  EXPECT_EQ(RunOneCycle(model, [](Context& w) { w.Send(AgentId{1}, Note{}, After(1)); }).failure,
            "agent 1 (piece) at time 3: its kind has no handler for a message of type "
            "pdesmas::testing::Note");
}

std::vector<std::string> WhatACycleSeesOfItself(Writes writes) {
  Scripted model({.writes = writes});
  const Deed deed = [&](Context& world) {
    world.Write(model.number, 5);
    world.Write(model.field, {-1, 0}, 6);
    world.MoveTo(model.plane, {-7, 0});
    world.Remove(world.InCell(model.board, {9, 9})[0]);
    for (int i = 0; i < 40; ++i) world.Spawn(model.walker, {}, {}, {93, 1});
    for (const auto& child : world.Within(model.plane, {93, 1}, 0)) {
      if (world.Within(model.plane, {93, 1}, 0).size() > 30) world.Remove(child);
    }
    world.Log(::testing::PrintToString(std::tuple(
        world.Read(model.number), world.Read(model.field, {9, 0}), world.Position(model.plane).x(),
        world.InCell(model.board, {9, 9}).size(), world.Within(model.plane, {93, 1}, 0).size())));
  };
  return RunOneCycle(model, deed).lines;
}

TEST(Api, ACycleSeesItsImmediateWritesButNotItsDeferredOnes) {
  EXPECT_THAT(WhatACycleSeesOfItself(Writes::kImmediate), ElementsAre("(5, 6, 93, 0, 30)"));
  EXPECT_THAT(WhatACycleSeesOfItself(Writes::kDeferred), ElementsAre("(0, 0, 10, 1, 0)"));
}

TEST(Api, WallsStopAnAgent) {
  Scripted model({.torus = false});
  const Result result =
      RunOneCycle(model, [&](Context& world) { world.MoveTo(model.plane, {-3, 250}); });
  EXPECT_THAT(result.agents.at(AgentId{0}), ElementsAre(0, std::nextafter(100.0, 0.0), 0));
}

TEST(Api, SimultaneousCyclesGetAFreshOrderAtEachInstantAndPhasesKeepTheirs) {
  Scripted model;
  model.populate = [&](Start& world) {
    for (int role = 0; role < 4; ++role) {
      world.Spawn(model.clerk, {role}, After(1).InPhase(role == 0 ? Phase{1} : Phase{0}));
    }
  };
  model.wake = [](Actor& actor, Context& world) {
    world.Log(std::to_string(actor.role));
    world.Wake(After(1));
  };
  const std::vector<std::string> lines = RunEverywhere(model, SettingsUntil(100)).lines;
  std::set<std::string> orders;
  for (std::size_t i = 0; i < lines.size(); i += 4)
    orders.insert(lines[i] + lines[i + 1] + lines[i + 2] + lines[i + 3]);
  EXPECT_THAT(orders, ElementsAre("1230", "1320", "2130", "2310", "3120", "3210"));
}

TEST(Api, SamplesFallOnDecimalTimesAndComeAfterTheirCycles) {
  Scripted model;
  model.populate = [&](Start& world) { world.Spawn(model.clerk, {}, At(Time(0.3))); };
  model.wake = [&](Actor&, Context& world) { world.Add(model.tally, 0.5); };
  detail::EngineSettings settings = SettingsUntil(0.35);
  settings.sample_every = 0.1;
  EXPECT_THAT(RunEverywhere(model, settings).samples,
              ElementsAre(ElementsAre(0, 0, 0, 0), ElementsAre(0.1, 0, 0, 0),
                          ElementsAre(0.2, 0, 0, 0), ElementsAre(0.3, 0, 0.5, 0)));
}

TEST(Api, TheDigestCoversPrivateStateAndEveryStore) {
  Scripted model;
  const std::vector<std::function<void(Actor&, Context&)>> deeds = {
      [](Actor&, Context&) {},
      [](Actor& actor, Context&) { actor.notes.push_back(1); },
      [&](Actor&, Context& world) { world.Publish(model.plane, {1}); },
      [&](Actor&, Context& world) { world.MoveTo(model.plane, {1, 2}); },
      [&](Actor&, Context& world) { world.Write(model.text, "a"); },
      [&](Actor&, Context& world) { world.Write(model.field, {1, 2}, 1); },
      [&](Actor&, Context& world) { world.Write(model.field, {2, 1}, 1); },
      [&](Actor&, Context& world) { world.Add(model.tally); },
  };
  model.populate = [&](Start& world) { world.Spawn(model.walker, {}, {}, {1, 1}, After(1)); };
  std::set<std::string> digests;
  for (const auto& deed : deeds) {
    model.wake = deed;
    digests.insert(RunOnThreads(model, SettingsUntil(2), 1).digest);
  }
  EXPECT_EQ(digests.size(), deeds.size());
}

TEST(Api, KeysAndIdsNeverCollideInSilence) {
  Scripted model;
  model.populate = [&](Start& world) { world.Spawn(model.clerk, {}, After(1)); };
  model.wake = [](Actor&, Context&) {};
  const detail::Plan plan =
      detail::MakePlan(model, detail::TakeCensus(model, 1), SettingsUntil(2), 1);
  detail::Job job;
  detail::Network network(job, 1);
  detail::WorkerState worker(plan, network.port(0), std::make_unique<Policy>());
  detail::Populate(worker);
  worker.event_list.PutBack(detail::Event(*worker.event_list.Top()));
  EXPECT_THROW(detail::Scheduler(worker).RunSequentially(10, Time(2)), ModelError);
  ASSERT_NE(worker.agents.AddressOf(AgentId{0}), nullptr);
  EXPECT_THROW(worker.agents.Allocate(model.clerk.id(), AgentId{0}), ModelError);
}

TEST(Api, AWorkerSetsUpOnlyItsOwnAgents) {
  Scripted model;
  model.populate = [&](Start& world) {
    for (int i = 0; i < 4000; ++i)
      world.Spawn(model.walker, {}, {}, model.plane.RandomPoint(world.random()));
  };
  const detail::Plan plan =
      detail::MakePlan(model, detail::TakeCensus(model, 1), SettingsUntil(2), 4);
  detail::Job job;
  detail::Network network(job, 4);
  detail::WorkerState worker(plan, network.port(3), std::make_unique<Policy>());
  detail::Populate(worker);
  EXPECT_NEAR(static_cast<double>(worker.agents.size()), 1000, 100);
}

}  // namespace
}  // namespace pdesmas::testing
