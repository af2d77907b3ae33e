// Random models under random schedules, against the oracle.
#include <gtest/gtest.h>
#include <unistd.h>

#include "tests/kernel/mishaps.h"
#include "tests/kernel/oracle.h"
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
      : random_(detail::OriginKey(seed)), reconsiders_(seed % 2 == 0) {}
  void OnStanding(const Standing& /*standing*/) override { watches_ = random_.Chance(0.9); }
  bool WatchesAccesses() const override { return watches_; }
  bool Reconsiders() const override { return reconsiders_; }
  Seconds Delay(const ReadAccess& /*read*/) override {
    if (random_.Chance(0.02)) return Seconds(random_.Chance(0.5) ? HUGE_VAL : NAN);
    return Seconds(random_.Chance(0.1) ? random_.Exponential(1e-4) : 0);
  }

 private:
  Random random_;
  bool reconsiders_;
  bool watches_ = false;
};

// Takes these light cycles for heavy ones.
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

detail::EngineSettings AnySettings(std::uint64_t seed, Random& random) {
  detail::EngineSettings settings = SettingsUntil(kUntil, seed);
  settings.throttle = AnyThrottle(random);
  if (random.Chance(0.1))
    settings.engine =
        random.Chance(0.5) ? detail::Engine::kConservative : detail::Engine::kNullMessage;
  settings.vector_filter = random.Chance(0.5);
  settings.state_saving = {static_cast<detail::StateSaving::Mode>(random.Below(5)),
                           1 + random.Below(8U)};
  if (random.Chance(0.2)) settings.history_cap = 1 + random.Below(50U);
  settings.history_chunk = std::size_t{256} << random.Below(6);
  settings.bulk = std::array{0U, 0U, 1U, 32U}[random.Below(4U)];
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
}

// `run(model, settings, workers, schedule seed)` gives a parallel result.
template <class Run>
void CompareWithOracle(std::uint64_t one_in, int schedules, Run run) {
  detail::Counters total;
  std::uint64_t coasted = 0;
  const std::uint64_t seeds = ForEachSeed(one_in, [&](std::uint64_t seed) {
    const Chaos model(seed);
    const Result expected = Oracle(model, seed).Run(kUntil);
    detail::EngineSettings sequential_settings = SettingsUntil(kUntil, seed);
    sequential_settings.bulk = seed % 3;
    if (seed % 4 == 0) sequential_settings.tracing = detail::Tracing::kAudit;
    sequential_settings.samples_between_lists = sequential_settings.samples_between_frames =
        seed % 5 == 0 ? 1 : 0;
    const Result sequential = RunOnThreads(model, sequential_settings, 1);
    ExpectSameHistory(sequential, expected);
    ExpectSameViews(sequential, expected, sequential_settings);
    Random random(detail::OriginKey(seed, 7));
    for (int schedule = 0; schedule < schedules; ++schedule) {
      detail::EngineSettings settings = AnySettings(seed, random);
      if (seed % 4 == 0)
        settings.tracing = static_cast<detail::Tracing>(
            Raw(sequential_settings.tracing) +
            random.Below(settings.engine == detail::Engine::kOptimistic ? 3 : 2));
      settings.samples_between_lists = random.Chance(0.2) ? 1 : 0;
      settings.samples_between_frames = random.Chance(0.2) ? 1 : 0;
      const bool in_legs = random.Chance(0.3);
      const auto leg = [&](const detail::EngineSettings& own) {
        if (in_legs && random.Chance(0.25)) return RunOnThreads(model, own, 1);
        const std::uint32_t workers = 2 + random.Below(4U);
        return run(model, own, workers, random());
      };
      Result parallel;
      ASSERT_NO_THROW(parallel =
                          in_legs ? RunInTwoLegs(model, settings, random, leg) : leg(settings));
      ExpectSameHistory(parallel, expected);
      ExpectSameViews(parallel, expected, settings);
      EXPECT_EQ(parallel.digest, sequential.digest);
      EXPECT_EQ(parallel.trace, sequential.trace);
      EXPECT_TRUE(settings.engine == detail::Engine::kOptimistic || in_legs ||
                  parallel.counters.peak_history == 0);
      if (settings.tracing != detail::Tracing::kAuditRollbacks) {
        total.Merge(parallel.counters);
        for (const detail::SavingFigures& kind : parallel.saving) coasted += kind.coasted;
      } else if (!in_legs) {
        EXPECT_GE(parallel.counters.replayed, parallel.counters.committed());
      }
    }
  });
  if (seeds < kSeedsForTotals) return;
  EXPECT_GT(total.rollbacks, seeds);
  EXPECT_GT(total.migrations, seeds);
  EXPECT_GT(total.handovers, seeds);
  EXPECT_GT(total.expired_subscriptions, seeds);
  EXPECT_GT(total.held_reads, 0U);
  EXPECT_GT(coasted, seeds);
}

TEST(RandomModels, AgreeWithTheOracleUnderSeededSchedules) {
  CompareWithOracle(
      1, 3,
      [](const Model& model, const auto& settings, std::uint32_t workers, std::uint64_t seed) {
        return SeededRun(model, settings, workers, seed).Finish();
      });
}

TEST(RandomModels, AgreeWithTheOracleOnThreads) {
  CompareWithOracle(
      5, 1, [](const Model& model, const auto& settings, std::uint32_t workers, std::uint64_t) {
        return RunOnThreads(model, settings, workers);
      });
}

}  // namespace
}  // namespace pdesmas::testing
