// The promise of a reach, and the stages that it lets run tile by tile.
#include <gmock/gmock.h>

#include <set>

#include "alp/direct/tiling.h"
#include "core/errors.h"
#include "tests/support/result.h"
#include "tests/support/scripted.h"

namespace pdesmas::testing {
namespace {

using ::testing::ElementsAre;
using Deed = std::function<void(Context&)>;

detail::EngineSettings InStepUntil(double until) {
  detail::EngineSettings settings = SettingsUntil(until);
  settings.thresholds.tickets_after_wakes = 0;
  settings.thresholds.cycles_in_a_tile = 1;
  settings.thresholds.in_step_from_cycles = 0;
  return settings;
}

// Agent 0 is a piece at (0, 4), and runs `deed` at time 2, when its reads have become in-line ones.
// Agent 1 is a piece beside it.
std::string FailureOf(Scripted& model, const Deed& deed) {
  model.populate = [&](Start& world) {
    world.Spawn(model.piece, {0}, {}, {0, 4}, After(1));
    world.Spawn(model.piece, {1}, {}, {1, 4}, After(1));
  };
  model.wake = [&](Actor& actor, Context& world) {
    const Vector2i here = world.Position(model.board);
    world.Write(model.field, here, world.Read(model.field, here));
    world.InCell(model.board, here);
    if (actor.role == 0 && world.Now() == Time(2)) deed(world);
    world.Wake(After(1));
  };
  const std::string failure = RunEverywhere(model, InStepUntil(3)).failure;
  detail::EngineSettings settings = InStepUntil(3);
  settings.engine = detail::Engine::kConservative;
  EXPECT_EQ(RunOnThreads(model, settings, 2).failure, failure);
  settings.tracing = detail::Tracing::kAudit;
  EXPECT_EQ(RunOnThreads(model, settings, 1).failure, failure);
  return failure;
}

TEST(Reach, ABrokenPromiseNamesTheAgentAndTheDistanceOnEveryEngine) {
  Scripted model;
  model.SetReach(model.piece, {.reads = 2, .writes = 1});
  const std::string reads = ", but its kind's reach has .reads = 2";
  const std::string writes = ", but its kind's reach has .writes = 1";
  const std::vector<std::pair<Deed, std::string>> cases = {
      {[&](Context& w) { w.Read(model.field, {3, 4}); },
       "it reads 'field' at a distance of 3" + reads},
      {[&](Context& w) { w.Read(model.field, {6, 4}); },
       "it reads 'field' at a distance of 4" + reads},
      {[&](Context& w) { w.InCell(model.board, {0, 7}); },
       "it reads 'board' at a distance of 3" + reads},
      {[&](Context& w) { w.Within(model.board, 3); },
       "it reads 'board' at a distance of 3" + reads},
      {[&](Context& w) { w.Within(model.field, {1, 4}, 2); },
       "it reads 'field' at a distance of 3" + reads},
      {[&](Context& w) { w.Write(model.field, {2, 4}, 1); },
       "it writes 'field' at a distance of 2" + writes},
      {[&](Context& w) { w.MoveTo(model.board, {0, 6}); },
       "it writes 'board' at a distance of 2" + writes},
      {[&](Context& w) { w.Spawn(model.piece, {}, {}, {8, 4}); },
       "it writes 'board' at a distance of 2" + writes},
      {[&](Context& w) { w.Write(model.number, 1); },
       "it writes 'number', which lacks the shape of its space and so counts as at any distance" +
           writes},
  };
  for (const auto& [deed, expected] : cases)
    EXPECT_EQ(FailureOf(model, deed), "agent 0 (piece) at time 2: " + expected);
  EXPECT_EQ(
      FailureOf(model, [&](Context& w) { w.Alter(w.InCell(model.board, {1, 4})[0], {}, {1, 5}); }),
      "agent 1 (piece) at time 2: within one stage, other agents move it a distance of 1, but "
      "its kind's reach has .pushed = 0");
}

TEST(Reach, CountsTheShortWayRoundATorusAndSparesWhatItDoesNotCover) {
  Scripted model;
  model.SetReach(model.piece, {.reads = 2, .writes = 1});
  EXPECT_EQ(FailureOf(model,
                      [&](Context& world) {
                        world.Read(model.field, {8, 6});
                        world.Within(model.board, 2.9);
                        world.Write(model.field, {9, 3}, world.Read(model.number));
                        world.Within(model.plane, {50, 50}, 100);
                        world.Add(model.tally, 1);
                        world.MoveTo(model.board, {9, 5});
                      }),
            "");

  Scripted deferred({.writes = Writes::kDeferred});
  deferred.SetReach(deferred.piece, {});
  EXPECT_EQ(FailureOf(deferred,
                      [&](Context& world) {
                        world.Write(deferred.number, world.Read(deferred.field, {5, 5}));
                        world.MoveTo(deferred.board, {5, 9});
                      }),
            "");
}

TEST(Reach, ANewbornThatItsDeferredSpaceDoesNotYetListKeepsItsPlaceInKeyOrder) {
  struct Nursery : Scripted {
    Nursery() : Scripted({.cells = 40}) {
      SetReach(piece, {1});
      SetReach(infant, {1});
    }
    const Board cradles = AddSpace<Note>("cradles", squares, {1, Writes::kDeferred});
    const Kind<Actor, Board> infant = AddKind<&Scripted::Wake>("infant", cradles);
  } model;
  const auto at_each_site = [](auto spawn) {
    for (int i = 0; i < 100; ++i) spawn(Vector2i(i % 10 * 4, i / 10 * 4));
  };
  model.populate = [&](Start& world) {
    world.Spawn(model.clerk, {0}, After(1));
    at_each_site([&](const Vector2i& site) { world.Spawn(model.piece, {1}, {}, site, After(1)); });
  };
  model.wake = [&](Actor& actor, Context& world) {
    if (actor.role == 0) {
      at_each_site(
          [&](const Vector2i& site) { world.Spawn(model.infant, {3}, {}, site, After(0)); });
    } else if (actor.role == 1) {
      actor.role = 2;
      world.Wake(After(0));
    } else {
      const Vector2i here = world.Position(actor.role == 2 ? model.board : model.cradles);
      world.Write(model.field, here, 10 * world.Read(model.field, here) + actor.role);
      world.Log(std::to_string(world.Read(model.field, here)));
    }
  };
  EXPECT_EQ(RunEverywhere(model, InStepUntil(2)).lines.size(), 200U);
}

TEST(Reach, MustBeZeroOrMore) {
  Scripted model;
  EXPECT_THROW(model.SetReach(model.piece, {.reads = -1}), ModelError);
  EXPECT_THROW(model.SetReach(model.piece, {.reads = 1, .writes = NAN}), ModelError);
}

TEST(Tickets, OfADeadAgentDoNotWakeTheNextAgentInItsSlot) {
  Scripted model;
  model.populate = [&](Start& world) {
    world.Spawn(model.piece, {0}, {}, {0, 0}, After(1));
    world.Spawn(model.piece, {1}, {}, {1, 0}, After(5));
  };
  model.wake = [&](Actor& actor, Context& world) {
    world.Log(std::to_string(actor.role));
    if (actor.role != 0) return;
    if (world.Now() == Time(1)) {
      world.Remove(world.InCell(model.board, {1, 0})[0]);
      world.Wake(After(1));
    } else {
      world.Spawn(model.piece, {2}, {}, {1, 0}, After(4));
    }
  };
  EXPECT_THAT(RunEverywhere(model, InStepUntil(7)).lines, ElementsAre("0", "0", "2"));
}

TEST(Patches, StayAsTheyWereWhenLaterReadsReuseMemory) {
  Scripted model;
  std::vector<Patch<Field<int>>> kept;
  model.populate = [&](Start& world) { world.Spawn(model.piece, {}, {}, {5, 5}, After(1)); };
  model.wake = [&](Actor&, Context& world) {
    world.Write(model.field, {5, 5}, 7);
    const auto held = world.Within(model.field, {5, 5}, 0);
    if (kept.empty()) kept = world.Within(model.field, {5, 5}, 1);
    world.Log(std::to_string(world.InBox(model.field, {1, 1}, {1, 1}).size()) + " " +
              std::to_string(world.Within(model.field, {1, 1}, 0).size()) + " " +
              std::to_string(held.at(0).value));
    world.Wake(After(1));
  };
  EXPECT_THAT(RunOnThreads(model, SettingsUntil(2), 1).lines, ElementsAre("9 1 7", "9 1 7"));
  ASSERT_EQ(kept.size(), 5);
  EXPECT_EQ(kept[2].value, 7);
}

// Of two cycles that are near each other, the later must not run with an earlier tile.
TEST(Tiling, KeepsNearCyclesInKeyOrder) {
  Random random(detail::OriginKey(1));
  for (int round = 0; round < 200; ++round) {
    const Scripted model({.torus = round % 2 == 0});
    const detail::Geometry& shape = model.definition().store(model.plane.id()).geometry;
    const double near = random.Uniform(0, 8);
    detail::Tiling tiling;
    tiling.Reset({shape, {{}, shape.extent}, near, 300, 1 + random.Below(40U)});
    std::vector<std::pair<detail::Coordinates, detail::Tiling::Tile>> cycles;
    std::set<detail::Tiling::Tile> used;
    for (int i = 0; i < 300; ++i) {
      const detail::Coordinates at{random.Uniform(0, 100), random.Uniform(0, 100)};
      detail::Tiling::Tile tile = 0;
      tiling.Assign(std::array{tiling.SquareOf(at[0], at[1], at[2])}, &tile);
      for (const auto& [other, earlier] : cycles) {
        const bool is_near = std::abs(shape.Offset(at[0], other[0], 0)) <= near &&
                             std::abs(shape.Offset(at[1], other[1], 1)) <= near;
        ASSERT_TRUE(!is_near || earlier <= tile) << round;
      }
      cycles.emplace_back(at, tile);
      used.insert(tile);
    }
    EXPECT_LT(*used.rbegin(), tiling.put_off());
    EXPECT_GT(used.size(), 3);
  }
}

// A worker has the columns from 10 to `end` - 1 of a grid, and runs many cycles there.
TEST(Tiling, OnSitesPutsOffWhatIsNearAnotherRegionOrAnEarlierSuchCycle) {
  Random random(detail::OriginKey(2));
  for (int round = 0; round < 200; ++round) {
    const Scripted model({.torus = round % 2 == 0, .cells = 60});
    const detail::Geometry& shape = model.definition().store(model.board.id()).geometry;
    const double near = 1 + 0.5 * random.Below(12);
    const int end = 40 + random.Below(15);
    const std::size_t expected_cycles = round % 4 < 2 ? 10000 : 1 + random.Below(200U);
    detail::Box region{{10, 0, 0}, shape.extent};
    region.high[0] = end;
    detail::Tiling tiling;
    tiling.Reset({shape, region, near, expected_cycles, 1 + expected_cycles / 20, true});
    std::vector<std::pair<detail::Coordinates, detail::Tiling::Tile>> cycles;
    for (int i = 0; i < 200; ++i) {
      const detail::Coordinates at{10.0 + random.Below(end - 10), 1.0 * random.Below(60)};
      detail::Tiling::Tile tile = 0;
      tiling.Assign(std::array{tiling.SquareOf(at[0], at[1], at[2])}, &tile);
      bool must_wait = at[0] - 9 <= near || end - at[0] <= near;
      for (const auto& [other, earlier] : cycles) {
        if (std::abs(at[0] - other[0]) > near || std::abs(shape.Offset(at[1], other[1], 1)) > near)
          continue;
        ASSERT_LE(earlier, tile) << round;
        must_wait |= earlier == tiling.put_off();
      }
      // Where each square is one site, no cycle is put off without need.
      const bool is_exact = near < 4 && expected_cycles == 10000;
      ASSERT_TRUE(tile == tiling.put_off() ? must_wait || !is_exact : !must_wait) << round;
      cycles.emplace_back(at, tile);
    }
  }
}

}  // namespace
}  // namespace pdesmas::testing
