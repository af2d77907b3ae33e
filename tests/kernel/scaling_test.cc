// Choosing the number of workers. The tuner runs against imagined machines, with no real clock.
#include <gmock/gmock.h>

#include "core/errors.h"
#include "engine/scaling/worker_tuner.h"
#include "tests/kernel/mishaps.h"
#include "tests/support/scripted.h"

namespace pdesmas::testing {
namespace {

// A model of `steps` steps on a machine. `step_time` gives the seconds for a step on some workers.
struct ImaginedRun {
  class Memory final : public detail::MemoryWatch {
   public:
    std::uint64_t Resident() override { return resident; }
    std::uint64_t resident = 0;
  };

  int steps = 1000;
  std::function<double(int step, std::uint32_t workers)> step_time;
  std::uint32_t cores = 2;
  bool may_stop = false;
  bool needs_history = false;
  // The share of the limit that the model takes.
  std::function<double(int step)> memory_share = [](int) { return 0.2; };

  std::function<std::uint64_t(int step)> size = [](int) { return 2 * kAgents; };

  static constexpr std::uint64_t kAgents = 100'000;
  static constexpr std::uint64_t kLimit = 100'000'000;
  static constexpr double kChange = 0.03;
  // What seems productive in a parallel cycle costs more than the cycle does on one worker.
  static constexpr double kHiddenOverhead = 1.3;

  double now = 0;
  int changes = 0;
  std::vector<std::uint32_t> workers_at{};

  // Returns whether the leg is discarded before the step is over.
  bool Step(detail::WorkerTuner& tuner, int step) {
    for (double left = step_time(step, tuner.workers()); left > 0; left -= 1e-3) {
      now += std::min(left, 1e-3);
      if (tuner.may_discard() && tuner.Discards(Seconds(now))) return true;
    }
    return false;
  }

  // Returns the first step of the next leg.
  int Leg(detail::WorkerTuner& tuner, Memory& memory, int first) {
    tuner.OnStarted(Time(first), Seconds(now));
    Seconds productive{};
    for (int step = first; step < steps; ++step) {
      memory.resident = static_cast<std::uint64_t>(memory_share(step) * kLimit);
      workers_at[step] = tuner.workers();
      if (Step(tuner, step)) return first;
      productive += Seconds(kHiddenOverhead * step_time(step, 1));
      const detail::Mark mark{Time(step + 1), kAgents * (step + 1 - first), size(step), productive};
      if (tuner.WantsMark(Seconds(now)) && tuner.EndsAt(mark, Seconds(now))) return step + 1;
    }
    return steps;
  }

  // Its speed over that of the best number of workers for each step.
  double ShareOfTheBest(int stop_at = INT_MAX) {
    Memory memory;
    detail::WorkerTuner tuner({.cores = cores,
                               .until = Time(steps),
                               .may_stop = may_stop,
                               .needs_history = needs_history,
                               .memory_limit = kLimit},
                              memory);
    steps = std::min(steps, stop_at);
    workers_at.resize(steps);
    for (int step = Leg(tuner, memory, 0); step < steps; step = Leg(tuner, memory, step)) {
      now += kChange;
      ++changes;
    }
    double best = 0;
    for (int step = 0; step < steps; ++step) {
      double least = HUGE_VAL;
      for (std::uint32_t workers = 1; workers <= cores; workers *= 2)
        least = std::min(least, step_time(step, workers));
      best += least;
    }
    return best / now;
  }
};

auto WithSpeedUp(double speed_up) {
  return [=](int, std::uint32_t workers) { return workers == 1 ? 0.04 : 0.04 / speed_up; };
}

TEST(WorkerTuner, TriesLightCyclesThatNeedHistoryOnlyOnManyCores) {
  const auto changes = [](double step, std::uint32_t cores) {
    ImaginedRun run{.step_time = [=](int, std::uint32_t workers) { return step / workers; },
                    .cores = cores,
                    .needs_history = true};
    run.ShareOfTheBest();
    return run.changes;
  };
  EXPECT_EQ(changes(0.03, 2), 0);
  EXPECT_GT(changes(0.03, 8), 0);
  EXPECT_GT(changes(0.3, 2), 0);
}

TEST(WorkerTuner, LosesLittleHoweverBadlyMoreWorkersDo) {
  for (const double speed_up : {0.98, 0.8, 0.5, 0.1, 1e-6}) {
    SCOPED_TRACE(speed_up);
    ImaginedRun brief{100, WithSpeedUp(speed_up)};
    EXPECT_GT(brief.ShareOfTheBest(), 0.92);
    ImaginedRun lengthy{1000, WithSpeedUp(speed_up)};
    EXPECT_GT(lengthy.ShareOfTheBest(), 0.97);
    EXPECT_GT(lengthy.changes, 0);
  }
}

TEST(WorkerTuner, KeepsMoreWorkersThatPay) {
  ImaginedRun run{1000, WithSpeedUp(1.8)};
  EXPECT_GT(run.ShareOfTheBest(), 0.9);
  ImaginedRun heavy{40, [](int, std::uint32_t workers) { return 0.6 / workers; }};
  EXPECT_GT(heavy.ShareOfTheBest(), 0.9);
  EXPECT_EQ(heavy.workers_at[1], 2);
}

TEST(WorkerTuner, TriesManyWorkersEvenIfTwoLose) {
  ImaginedRun run{
      10'000, [](int, std::uint32_t workers) { return workers == 1 ? 0.04 : 0.1 / workers; }, 16};
  EXPECT_GT(run.ShareOfTheBest(), 0.9);
}

TEST(WorkerTuner, FindsABestNumberBelowTheCores) {
  ImaginedRun run{
      20'000,
      [](int, std::uint32_t workers) { return workers <= 4 ? 0.04 / workers : 0.02 * workers; },
      16};
  EXPECT_GT(run.ShareOfTheBest(), 0.8);
  EXPECT_EQ(std::ranges::max(std::span(run.workers_at).last(1)), 4);
}

TEST(WorkerTuner, FollowsAModelThatTurnsHardOrEasy) {
  const auto hard_in = [](int half) {
    return [=](int step, std::uint32_t workers) {
      return WithSpeedUp(step / 1000 == half ? 0.3 : 1.8)(step, workers);
    };
  };
  ImaginedRun turns_hard{2000, hard_in(1)};
  EXPECT_GT(turns_hard.ShareOfTheBest(), 0.95);
  EXPECT_EQ(turns_hard.workers_at[1010], 1);
  ImaginedRun turns_easy{2000, hard_in(0)};
  EXPECT_GT(turns_easy.ShareOfTheBest(), 0.85);
}

TEST(WorkerTuner, IsNotMisledByCyclesThatGetLighterDuringATrial) {
  for (int change = 1; change < 100; ++change) {
    ImaginedRun run{3000, [=](int step, std::uint32_t workers) {
                      return WithSpeedUp(0.7)(step, workers) / (step < change ? 1 : 1.9);
                    }};
    EXPECT_GT(run.ShareOfTheBest(), 0.97) << change;
  }
}

TEST(WorkerTuner, StillTriesOnceASmallModelHasGrown) {
  ImaginedRun run{.steps = 3000,
                  .step_time =
                      [](int step, std::uint32_t workers) {
                        return WithSpeedUp(step < 500 ? 0.5 : 1.8)(step, workers);
                      },
                  .size = [](int step) { return step < 500 ? 400 : 200'000; }};
  run.ShareOfTheBest();
  EXPECT_EQ(std::ranges::max(std::span(run.workers_at).first(500)), 2);
  EXPECT_GT(std::ranges::count(run.workers_at, 2), 2000);
}

TEST(WorkerTuner, DoesNotTrustTheEndTimeOfARunThatMayStop) {
  ImaginedRun run{.steps = 1'000'000, .step_time = WithSpeedUp(0.1), .may_stop = true};
  EXPECT_GT(run.ShareOfTheBest(10), 0.99);
}

TEST(WorkerTuner, UsesOneWorkerWhenMemoryIsShort) {
  ImaginedRun large{.step_time = WithSpeedUp(1.8), .memory_share = [](int) { return 0.5; }};
  large.ShareOfTheBest();
  EXPECT_EQ(large.changes, 0);
  ImaginedRun growing{.step_time = WithSpeedUp(1.8),
                      .memory_share = [](int step) { return step / 1e3; }};
  growing.ShareOfTheBest();
  EXPECT_EQ(growing.workers_at[400], 2);
  EXPECT_EQ(std::ranges::max(std::span(growing.workers_at).subspan(720)), 1);
}

// Tries two workers after the first time, for as long as it is let.
class Ambitious final : public detail::WorkerChooser {
 public:
  std::uint32_t workers() const override { return workers_; }
  bool may_discard() const override { return workers_ > 1; }
  void OnStarted(Time /*start*/, Seconds /*now*/) override {}
  bool WantsMark(Seconds /*now*/) override { return !tried_; }
  bool EndsAt(const detail::Mark& /*mark*/, Seconds /*now*/) override {
    workers_ = 2;
    return tried_ = true;
  }
  bool Discards(Seconds /*now*/) override { return false; }
  void OnFailed() override { workers_ = 1; }

 private:
  std::uint32_t workers_ = 1;
  bool tried_ = false;
};

TEST(Legs, ATrialThatCannotBeSetUpCostsOnlyAWarning) {
  Scripted model;
  model.populate = [&](Start& world) { world.Spawn(model.clerk, {}, After(1)); };
  model.wake = [&](Actor&, Context& world) {
    world.Add(model.tally);
    world.Wake(After(1));
  };
  model.PlaceByGraph([](const AddLink& link) { link(AgentId{0}, AgentId{77}); });
  Ambitious chooser;
  Recorder recorder(model.definition());
  const auto run_leg = [&](const auto& settings, std::uint32_t workers, auto& observer) {
    return SeededLeg(model, settings, workers, 1, observer);
  };
  const Result result =
      recorder.Close([&] { return RunInLegs(SettingsUntil(5), chooser, run_leg, recorder); });
  EXPECT_EQ(result.digest, RunOnThreads(model, SettingsUntil(5), 1).digest);
  EXPECT_THAT(result.warnings, ::testing::ElementsAre(::testing::HasSubstr("the id 77")));
}

TEST(Legs, LeaveTheCheckpointsWhereTheyWouldBe) {
  Scripted model;
  model.populate = [&](Start& world) {
    for (int i = 0; i < 20; ++i) world.Spawn(model.clerk, {}, After(0.5));
  };
  model.wake = [](Actor&, Context& world) { world.Wake(After(0.5)); };
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    MemoryCheckpoints checkpoints;
    detail::EngineSettings settings = SettingsUntil(5);
    settings.checkpoints = {checkpoints.store(), 2};
    std::vector<std::pair<double, std::uint64_t>> saved;
    for (const auto& [milestone, lines, cycles] :
         RunInSeededLegs(model, settings, seed).checkpoints)
      saved.emplace_back(milestone.time.value, milestone.committed);
    EXPECT_EQ(saved, (decltype(saved){{2, 80}, {4, 160}, {5, 200}})) << seed;
  }
}

}  // namespace
}  // namespace pdesmas::testing
