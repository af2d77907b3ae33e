// Random models under random schedules, against the oracle.
#include <gtest/gtest.h>
#include <unistd.h>

#include "tests/kernel/coverage.h"
#include "tests/kernel/mishaps.h"
#include "tests/kernel/oracle.h"
#include "tests/support/clock_reads.h"
#include "tests/support/seeded_run.h"
#include "tests/support/seeds.h"
#include "throttling/auto.h"

namespace pdesmas::testing {
namespace {

constexpr double kUntil = 12;

// Holds reads at random, now and then for ever: no policy may deadlock a run or change its result.
class Capricious : public Policy {
 public:
  explicit Capricious(std::uint64_t seed)
      : random_(detail::OriginKey(seed)),
        reconsiders_(seed % 2 == 0),
        uses_announcements_(seed % 3 == 0) {}
  void OnStanding(const Standing& /*standing*/) override { watches_ = random_.Chance(0.9); }
  bool WatchesAccesses() const override { return watches_; }
  bool Reconsiders() const override { return reconsiders_; }
  bool UsesAnnouncements() const override { return uses_announcements_; }
  bool Awaits(const ReadAccess& read, const Announcement& cycle) override {
    EXPECT_LE(cycle.next, read.time);
    EXPECT_NE(cycle.agent, read.agent);
    EXPECT_TRUE(cycle.chance >= 0 && cycle.chance <= 1);
    return random_.Chance(0.7);
  }
  Seconds Delay(const ReadAccess& /*read*/) override {
    if (random_.Chance(0.02)) return Seconds(random_.Chance(0.5) ? HUGE_VAL : NAN);
    return Seconds(random_.Chance(0.1) ? random_.Exponential(1e-4) : 0);
  }

 private:
  Random random_;
  bool reconsiders_;
  bool uses_announcements_;
  bool watches_ = false;
};

// Overstates the busy time, so that the policy treats these light cycles as heavy and watches
// accesses.
class AttentiveAuto : public detail::Auto {
 public:
  void OnStanding(const Standing& standing) override {
    Standing heavy = standing;
    heavy.busy = 1000 * standing.now;
    Auto::OnStanding(heavy);
  }
};

detail::PolicyFactory AnyThrottle(Random& random) {
  if (random.Chance(0.2)) return [seed = random()] { return std::make_unique<Capricious>(seed); };
  if (random.Chance(0.1)) return [] { return std::make_unique<AttentiveAuto>(); };
  std::vector<std::string> choices = {"none", "none", "window:size=0", "window:size=1.5"};
  for (const detail::PolicyEntry& policy : detail::BuiltInPolicies())
    choices.push_back(policy.name);
  return detail::ChoosePolicy(detail::BuiltInPolicies(), {choices[random.Below(choices.size())]});
}

// Draws each threshold independently. Most are so low that these small models take the short cut,
// and some keep their defaults.
detail::Thresholds AnyThresholds(Random& random) {
  const auto lowered = [&]<class T>(T usual) {
    return std::array<T, 4>{0, 0, static_cast<T>(usual / 32), usual}[random.Below(4U)];
  };
  const detail::Thresholds usual;
  return {.prefetch_above_bytes = lowered(usual.prefetch_above_bytes),
          .tickets_after_wakes = lowered(usual.tickets_after_wakes),
          .sweep_after_deaths = lowered(usual.sweep_after_deaths),
          .sweep_from_events_per_agent = lowered(usual.sweep_from_events_per_agent),
          .cycles_in_a_tile = random.Chance(0.9) ? random.Below(6U) : usual.cycles_in_a_tile,
          .in_step_from_cycles = lowered(usual.in_step_from_cycles),
          .reads_in_a_replay = random.Chance(0.3) ? random.Below(8U) : usual.reads_in_a_replay,
          .repack_from_entries_per_cell = lowered(usual.repack_from_entries_per_cell),
          .lapse_from_changes_per_entry = lowered(usual.lapse_from_changes_per_entry),
          .state_bytes_for_a_logged_byte = lowered(usual.state_bytes_for_a_logged_byte),
          .affinity_after_cycles = lowered(usual.affinity_after_cycles),
          .indexes = random.Chance(0.5)
                         ? usual.indexes
                         : detail::IndexLimits{random.Below(4U), 1 + random.Below(3U),
                                               1 + random.Uniform(0, 100), random.Uniform(0.1, 8),
                                               random.Below(3U)}};
}

detail::EngineSettings AnySettings(std::uint64_t seed, Random& random) {
  detail::EngineSettings settings = SettingsUntil(kUntil, seed);
  settings.throttle = AnyThrottle(random);
  if (random.Chance(0.1))
    settings.engine =
        random.Chance(0.5) ? detail::Engine::kConservative : detail::Engine::kNullMessage;
  settings.key_order = {random.Chance(0.3), random.Chance(0.8) ? 0 : 0.05};
  settings.vector_filter = random.Chance(0.5);
  settings.state_saving = {static_cast<detail::StateSaving::Mode>(random.Below(5)),
                           1 + random.Below(8U)};
  if (random.Chance(0.2)) settings.history_cap = 1 + random.Below(50U);
  settings.history_chunk = std::size_t{256} << random.Below(6);
  settings.thresholds = AnyThresholds(random);
  settings.misplaced_cycles_for_each_agent = 0;
  settings.misplaced_cycles = random.Chance(0.6) ? random.Below(30U) : 1'000'000;
  // With no caution, cuts and variables move on the least evidence, and so at random.
  settings.balancing = {random.Chance(0.8), Seconds(random.Exponential(3e-4)),
                        random.Chance(0.8) ? 0 : 0.05};
  if (random.Chance(0.1)) {
    settings.checkpoints.spool = ::testing::TempDir() + "spool." + std::to_string(getpid()) + ".";
    settings.checkpoints.spool_above = random.Below(400U);
  }
  if (random.Chance(0.25)) {
    settings.memory = std::make_shared<JumpyMemory>(random());
    settings.memory_limit = JumpyMemory::kLimit;
  }
  return settings;
}

void ExpectSameViews(const Result& actual, const Result& expected,
                     const detail::EngineSettings& settings) {
  EXPECT_EQ(actual.lists, settings.samples_between_lists > 0 ? expected.lists : Result().lists);
  EXPECT_EQ(actual.frames, settings.samples_between_frames > 0 ? expected.frames : Result().frames);
  EXPECT_EQ(actual.shown_links,
            settings.samples_between_frames > 0 ? expected.shown_links : Result().shown_links);
}

// With tracing for one seed in three, and with lists and frames for one in five.
detail::EngineSettings AnySequentialSettings(std::uint64_t seed, Random& random) {
  detail::EngineSettings settings = SettingsUntil(kUntil, seed);
  settings.thresholds = AnyThresholds(random);
  if (seed % 4 == 0) settings.tracing = detail::Tracing::kAudit;
  if (seed % 12 == 2) settings.tracing = detail::Tracing::kAccesses;
  settings.samples_between_lists = settings.samples_between_frames = seed % 5 == 0 ? 1 : 0;
  return settings;
}

detail::EngineSettings AnyParallelSettings(std::uint64_t seed, Random& random) {
  detail::EngineSettings settings = AnySettings(seed, random);
  if (seed % 4 == 0) {
    const int audits = settings.engine == detail::Engine::kOptimistic ? 3 : 2;
    settings.tracing =
        static_cast<detail::Tracing>(Raw(detail::Tracing::kAudit) + random.Below(audits));
  }
  if (seed % 12 == 2) settings.tracing = detail::Tracing::kAccesses;
  settings.samples_between_lists = random.Chance(0.2) ? 1 : 0;
  settings.samples_between_frames = random.Chance(0.2) ? 1 : 0;
  settings.timeline = seed % 3 == 0;
  return settings;
}

struct Trial {
  // The share of the seeds that it takes, and the parallel schedules for each.
  std::uint64_t one_in;
  int schedules;
  // Whether the models promise a reach. They are larger, and so run for a shorter time.
  bool bounded = false;
  bool on_threads = false;

  double until() const { return bounded ? kUntil / 2 : kUntil; }
  detail::EngineSettings Adapted(detail::EngineSettings settings) const {
    settings.until = Time(until());
    // With few cells of ids, a worker may come to hold them all.
    if (settings.seed % 3 == 0) settings.thresholds.indexes.id_cells = 1 + settings.seed % 7;
    // A traced run would run no stage tile by tile.
    if (bounded && settings.seed % 16 != 0) settings.tracing = detail::Tracing::kOff;
    return settings;
  }
};

// `run(model, settings, workers, schedule seed, observer)` gives an outcome.
template <class Run>
void CompareWithOracle(const Trial& trial, Run run) {
  Coverage coverage;
  const std::uint64_t seeds = ForEachSeed(trial.one_in, [&](std::uint64_t seed) {
    const Chaos model(seed, trial.bounded);
    Oracle oracle(model, seed);
    const Result expected = oracle.Run(trial.until());
    coverage.AddModel(oracle.rounded_steps(), model.born_ids().size());
    Random random(detail::OriginKey(seed, 7));
    const detail::EngineSettings on_one = trial.Adapted(AnySequentialSettings(seed, random));
    const Result sequential = RunOnThreads(model, on_one, 1);
    ExpectSameHistory(sequential, expected);
    ExpectSameViews(sequential, expected, on_one);
    coverage.AddSequential(sequential);
    for (int schedule = 0; schedule < trial.schedules; ++schedule) {
      const detail::EngineSettings settings = trial.Adapted(AnyParallelSettings(seed, random));
      const bool resumes = random.Chance(0.3);
      const auto part = [&](const detail::EngineSettings& own) {
        Recorder recorder(model.definition());
        const std::uint32_t workers = resumes && random.Chance(0.25) ? 1 : 2 + random.Below(4U);
        return recorder.Close([&] { return run(model, own, workers, random(), recorder); });
      };
      Result parallel;
      ASSERT_NO_THROW(parallel =
                          resumes ? RunAndResume(model, settings, random, part) : part(settings));
      ExpectSameHistory(parallel, expected);
      ExpectSameViews(parallel, expected, settings);
      EXPECT_EQ(parallel.digest, sequential.digest);
      EXPECT_EQ(parallel.trace, sequential.trace);
      EXPECT_TRUE(settings.engine == detail::Engine::kOptimistic || resumes ||
                  parallel.counters.peak_history == 0);
      if (settings.tracing != detail::Tracing::kAuditRollbacks) {
        coverage.AddParallel(parallel, settings, resumes);
      } else if (!resumes) {
        EXPECT_GE(parallel.counters.replayed, parallel.counters.committed());
      }
    }
  });
  if (ReplaysChosenSeeds()) return;
  if (trial.bounded) return coverage.ExpectStagesRanDirectly(seeds);
  coverage.ExpectCommonFeaturesFired(seeds);
  if (!trial.on_threads) coverage.ExpectRareFeaturesFired();
}

detail::Outcome OnRealThreads(const Model& model, detail::EngineSettings settings,
                              std::uint32_t workers, std::uint64_t schedule,
                              detail::RunObserver& observer) {
  if (schedule % 2 == 0) settings.clock = std::make_shared<SlowClock>();
  return OutcomeOnThreads(model, settings, workers, observer);
}

TEST(RandomModels, AgreeWithTheOracleUnderSeededSchedules) {
  CompareWithOracle({1, 3}, SeededOutcome);
}

TEST(RandomModels, AgreeWithTheOracleOnThreads) {
  CompareWithOracle({5, 1, false, true}, OnRealThreads);
}

TEST(RandomModels, WithAReachAgreeWithTheOracleUnderSeededSchedules) {
  CompareWithOracle({4, 5, true}, SeededOutcome);
}

TEST(RandomModels, WithAReachAgreeWithTheOracleOnThreads) {
  CompareWithOracle({10, 1, true, true}, OnRealThreads);
}

// Any way of running on any number of threads. A forced team changes that number at random, which
// also moves a stage between the leader and the team.
detail::EngineSettings AnySharedSettings(std::uint64_t seed, Random& random) {
  detail::EngineSettings settings = SettingsUntil(kUntil, seed);
  settings.shares_world = true;
  settings.forcing =
      random.Chance(0.5) ? detail::Team::Forcing::kAll : detail::Team::Forcing::kAtRandom;
  settings.thresholds = AnyThresholds(random);
  settings.thresholds.reaches_in_a_stripe = 0;
  settings.thresholds.speculates_always = random.Chance(0.25);
  settings.thresholds.cycles_in_a_batch =
      random.Chance(0.2) ? 0 : std::size_t{1} << random.Below(6);
  settings.samples_between_lists = settings.samples_between_frames = seed % 5 == 0 ? 1 : 0;
#if !defined(__SANITIZE_THREAD__)
  settings.vector_filter = random.Chance(0.5);
#else
  settings.vector_filter = false;  // it loads, and then ignores, what lies beyond a cell
#endif
  return settings;
}

detail::MechanismCounts CompareOneWorldWithOracle(const Trial& trial) {
  detail::MechanismCounts fired;
  ForEachSeed(trial.one_in, [&](std::uint64_t seed) {
    const Chaos model(seed, trial.bounded);
    const Result expected = Oracle(model, seed).Run(trial.until());
    const Result sequential = RunOnThreads(model, SettingsUntil(trial.until(), seed), 1);
    Random random(detail::OriginKey(seed, 9));
    for (int schedule = 0; schedule < trial.schedules; ++schedule) {
      const detail::EngineSettings settings = trial.Adapted(AnySharedSettings(seed, random));
      const auto part = [&](const detail::EngineSettings& own) {
        Result result = RunOnThreads(
            model, own, random.Chance(0.1) ? 1 + random.Below(16U) : 2 + random.Below(2U));
        fired.Merge(result.mechanisms);
        return result;
      };
      Result shared;
      ASSERT_NO_THROW(shared = random.Chance(0.2) ? RunAndResume(model, settings, random, part)
                                                  : part(settings));
      ExpectSameHistory(shared, expected);
      ExpectSameViews(shared, expected, settings);
      EXPECT_EQ(shared.digest, sequential.digest);
    }
  });
  // These models never crash, so the sandbox would have hidden a fault of the engine's.
  EXPECT_EQ(fired[detail::Mechanism::kSandboxed], 0U);
  return fired;
}

void ExpectFired(const detail::MechanismCounts& fired,
                 std::initializer_list<detail::Mechanism> all) {
  if (ReplaysChosenSeeds()) return;
  for (const detail::Mechanism mechanism : all)
    EXPECT_GT(fired[mechanism], 0U) << "mechanism " << int{Raw(mechanism)};
}

TEST(RandomModels, AgreeWithTheOracleInOneWorld) {
  using enum detail::Mechanism;
  ExpectFired(
      CompareOneWorldWithOracle({2, 3}),
      {kDividedByPlace, kBatch, kPrematureInBatch, kOutdatedInBatch, kCausedInBatch, kBatchCutShort,
       kSharedFlush, kRepack, kGroupedRead, kIndexOnFirstRead, kHub, kRule});
}

TEST(RandomModels, WithAReachAgreeWithTheOracleInOneWorld) {
  using enum detail::Mechanism;
  ExpectFired(CompareOneWorldWithOracle({4, 4, true}),
              {kDividedIntoStripes, kSecondWave, kPrematureInBatch, kIndexOnFirstRead, kLapse,
               kListsForSquares, kHole});
}

// If a seeded run read a real clock, a failure could not be replayed from its seed.
TEST(RandomModels, UnderASeededScheduleReadNoRealClockAndRepeatEveryStep) {
  ForEachSeed(10, [](std::uint64_t seed) {
    const Chaos model(seed);
    const auto run = [&] {
      Random random(detail::OriginKey(seed, 8));
      detail::EngineSettings settings = AnyParallelSettings(seed, random);
      if (seed % 2 == 0) settings.state_saving.mode = detail::StateSaving::Mode::kAdaptive;
      const Result result = SeededRun(model, settings, 3, seed).Finish();
      return detail::Encoded(std::tuple(result.workers, result.saving, result.mechanisms));
    };
    const std::uint64_t reads = RealClockReads();
    EXPECT_TRUE(detail::SameBytes(run().bytes(), run().bytes()));
    EXPECT_EQ(RealClockReads(), reads);
  });
}

TEST(RealClockReads, CountsEachWayOfReadingTheTime) {
  detail::CycleClock clock;
  const std::uint64_t before = RealClockReads();
  clock.Now();
  EXPECT_EQ(RealClockReads(), before + 1);
  clock.Think(0);
  EXPECT_GT(RealClockReads(), before + 1);
}

}  // namespace
}  // namespace pdesmas::testing
