// What hard shapes of model cost on several workers, and how a run accounts for that. The schedules
// are seeded, and so is their clock.
#include <gmock/gmock.h>

#include "engine/output/crawl_watch.h"
#include "study/verify/comparison.h"
#include "tests/support/scripted.h"
#include "tests/support/seeded_run.h"

namespace pdesmas::testing {
namespace {

using ::testing::HasSubstr;

class Costs : public ::testing::Test {
 protected:
  Result Run(double until) const {
    detail::EngineSettings settings = settings_;
    settings.until = Time(until);
    Result result = SeededRun(model_, settings, 2, 1).Finish();
    EXPECT_EQ(result.digest, RunOnThreads(model_, settings, 1).digest);
    return result;
  }

  void SpawnClerks(int count, std::size_t notes = 0) {
    model_.populate = [=, this](Start& world) {
      for (int role = 0; role < count; ++role)
        world.Spawn(model_.clerk, {role, std::vector<int>(notes)}, After(1));
    };
  }

  static detail::Figures FiguresOf(const Result& result) {
    detail::Outcome outcome;
    outcome.workers = result.workers;
    outcome.stores = result.stores;
    return outcome.figures();
  }

  Scripted model_{{.cells = 64}};
  detail::EngineSettings settings_ = SettingsUntil(0);
};

TEST_F(Costs, AChainRunsInKeyOrderAndItsVariableIsNamed) {
  SpawnClerks(200);
  model_.wake = [this](Actor&, Context& world) {
    world.Write(model_.number, world.Read(model_.number) + 1);
    world.Wake(After(1));
  };
  settings_.history_cap = 200;
  const Result speculating = Run(30);
  settings_.key_order.allowed = true;
  const Result ordered = Run(30);
  EXPECT_EQ(speculating.counters.turns, 0);
  EXPECT_LT(ordered.counters.replayed, speculating.counters.replayed / 4);
  for (const Result& result : {speculating, ordered}) {
    const std::vector<detail::Cause> causes = CausesOf(FiguresOf(result));
    EXPECT_EQ(causes.at(0).name, "number");
    EXPECT_EQ(result.counters.events_sent, 0);
    EXPECT_THAT(AdviceOn(model_.definition(), FiguresOf(result)),
                HasSubstr("the variable 'number' form a chain"));
  }
}

TEST_F(Costs, IndependentCyclesAreNeverPutInKeyOrder) {
  SpawnClerks(2000);
  model_.wake = [](Actor&, Context& world) { world.Wake(After(1)); };
  settings_.key_order.allowed = true;
  const Result result = Run(50);
  EXPECT_EQ(result.counters.turns, 0);
  EXPECT_THAT(CausesOf(FiguresOf(result)), ::testing::IsEmpty());
}

TEST_F(Costs, AReaderOfTheWholeWorldIsReplayedOnlyOnce) {
  model_.populate = [this](Start& world) {
    world.Spawn(model_.walker, {-1}, {}, {50, 80}, After(200));
    for (int i = 0; i < 100; ++i) {
      world.Spawn(model_.walker, {}, {}, {50, 10}, After(1));
      world.Spawn(model_.walker, {}, {}, {50, 90});
    }
  };
  settings_.throttle = detail::ChoosePolicy(detail::BuiltInPolicies(), {"none"});
  settings_.balancing.on = false;
  for (const bool reads_field : {false, true}) {
    int surveys = 0;
    model_.wake = [&](Actor& me, Context& world) {
      if (me.role < 0) {
        world.Log(std::to_string(reads_field ? world.Within(model_.field, {0, 0}, 100).size()
                                             : world.Within(model_.plane, {0, 0}, 100).size()));
        ++surveys;
        return;
      }
      world.Publish(model_.plane, Note{++me.role});
      world.Write(model_.field, {32, 6}, me.role);
      world.Wake(After(1));
    };
    // One of them is in the sequential run.
    const auto surveys_with = [&](std::size_t limit) {
      settings_.thresholds.reads_in_a_replay = limit;
      Run(200);
      return std::exchange(surveys, 0);
    };
    EXPECT_EQ(surveys_with(10), 3);
    EXPECT_GT(surveys_with(1000000), 6);
  }
}

TEST_F(Costs, AnAgentWithNoPositionMovesToThePartOfTheFieldThatItWrites) {
  SpawnClerks(64);
  model_.wake = [this](Actor& me, Context& world) {
    // The ids put these agents on the other worker.
    for (int x = 0; x < 4; ++x) world.Write(model_.field, {x, 63 - me.role}, x);
    world.Wake(After(1));
  };
  settings_.throttle = detail::ChoosePolicy(detail::BuiltInPolicies(), {"window:size=1"});
  const Result following = Run(300);
  EXPECT_GE(following.counters.migrations, 60);
  settings_.balancing.on = false;
  EXPECT_LT(following.counters.messages, Run(300).counters.messages / 4);
}

TEST_F(Costs, AnAgentThatWritesAllOverAFieldHardlyEverMoves) {
  SpawnClerks(64);
  model_.wake = [this](Actor&, Context& world) {
    world.Write(model_.field, model_.field.RandomPoint(world.random()), 1);
    world.Wake(After(1));
  };
  EXPECT_LT(Run(300).counters.migrations, 10);
}

TEST(KdTree, CutsBetweenBandsUnlessThatUpsetsTheBalance) {
  const auto cut_among = [](double low, double high) {
    std::vector<detail::Coordinates> sample(1000);
    for (std::size_t i = 0; i < sample.size(); ++i)
      sample[i] = {0.5, std::lerp(low, high, static_cast<double>(i) / 999), 0};
    return detail::KdTree(2, 2, sample, {50, 50, 1}).BoxOf(detail::WorkerId{0}).high[1];
  };
  EXPECT_EQ(cut_among(0.01, 1), 0.5);
  EXPECT_NEAR(cut_among(0.5, 0.51), 0.505, 1e-9);
}

TEST(KdTree, TurnsACutThatLiesAlongAFront) {
  detail::KdTree tree(2, 2, {});
  ASSERT_NE(tree.Owner({0.5, 0.1, 0}), tree.Owner({0.5, 0.9, 0}));
  std::vector<detail::KdTree::Load> front;
  front.reserve(100);
  for (int i = 0; i < 100; ++i) front.push_back({{i / 100.0, 0.2 + i % 3 / 100.0, 0}, 1});
  tree.Balance(front, std::vector{0.0, 0.0});
  for (const double y : {0.2, 0.9}) EXPECT_NE(tree.Owner({0.4, y, 0}), tree.Owner({0.6, y, 0}));
}

TEST_F(Costs, AdaptiveSavingLogsOnlyForLargeStatesAndHistoryIsCappedByItsBytes) {
  model_.wake = [](Actor&, Context& world) { world.Wake(After(1)); };
  const auto run = [&](std::size_t notes, std::uint64_t seed = 1) {
    SpawnClerks(20, notes);
    detail::EngineSettings settings = settings_;
    settings.until = Time(300);
    return SeededRun(model_, settings, 2, seed).Finish();
  };
  // The seeds' clocks make a snapshot seem quick or slow.
  const auto longest_interval = [&](std::size_t notes) {
    std::uint64_t longest = 0;
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      const detail::SavingFigures figures = run(notes, seed).saving[0];
      longest = std::max(longest, figures.cycles / figures.snapshots);
    }
    return longest;
  };
  EXPECT_EQ(longest_interval(10), 1);
  EXPECT_GT(longest_interval(10'000), 4);

  settings_.state_saving = {detail::StateSaving::Mode::kCopy};
  settings_.history_cap = 400;
  EXPECT_GT(run(10).counters.peak_history, 400);
  EXPECT_LT(run(10'000).counters.peak_history, 40);
}

TEST_F(Costs, ACheckThatIsCutShortStillFindsEarlierDifferences) {
  SpawnClerks(4);
  double odd_at = 0;
  model_.wake = [&](Actor& me, Context& world) {
    me.role += world.Now() == Time(odd_at) ? 1 : 0;
    world.Wake(After(1));
  };
  settings_.until = Time(10);
  settings_.tracing = detail::Tracing::kAudit;
  const auto run = [&](detail::RunObserver& observer) {
    return OutcomeOnThreads(model_, settings_, 1, observer);
  };
  detail::Reference reference;
  reference.outcome = run(reference);
  reference.until = settings_.until;
  const auto compare = [&](double odd) {
    odd_at = odd;
    return Compare(reference, run, [](Time reached) { return reached < Time(5); });
  };
  const detail::Comparison late = compare(8);
  EXPECT_FALSE(late.divergence);
  EXPECT_EQ(late.cut_at, Time(5));
  EXPECT_EQ(compare(3).divergence.value_or(detail::Divergence()).time, Time(3));
}

class HandClock final : public detail::CycleClock {
 public:
  Seconds Now() override { return now; }
  Seconds now{100};
};

TEST(TimeAccount, DividesAllOfAWorkersTime) {
  HandClock clock;
  detail::TimeAccount account(clock);
  account.Charge(&detail::TimeSpent::waiting);
  std::uint64_t executed = 0;
  for (int slice = 0; slice < 100; ++slice) {
    account.BeginSlice();
    clock.now += Seconds(3);
    {
      const detail::TimeAccount::KeepingHistory keeping(account);
      clock.now += Seconds(1);
    }
    account.EndSlice(2);
    account.ChargeCycles(executed += 2);
  }
  clock.now += Seconds(7);
  account.ChargeAbandoned(executed + 1);
  clock.now += Seconds(9);
  account.Charge(&detail::TimeSpent::waiting);

  const detail::TimeSpent spent = account.Spent(0.5);
  EXPECT_DOUBLE_EQ(spent.retries.count(), 5);
  EXPECT_DOUBLE_EQ(spent.replays.count(), 201);
  EXPECT_DOUBLE_EQ(spent.history.count(), 201 * 0.25);
  EXPECT_DOUBLE_EQ(spent.useful.count(), 201 * 0.75);
  EXPECT_DOUBLE_EQ(spent.waiting.count(), 9);
  EXPECT_DOUBLE_EQ(spent.total().count(), clock.now.count() - 100);
}

TEST(TimeAccount, HistoryIsNoLargeShareOfCyclesWhoseWorkIsInOtherSlices) {
  HandClock clock;
  detail::TimeAccount account(clock);
  account.Charge(&detail::TimeSpent::waiting);
  for (std::uint64_t executed = 1; executed < 100; ++executed) {
    clock.now += Seconds(1000);
    account.ChargeCycles(executed - 1);
    account.BeginSlice();
    clock.now += Seconds(1);
    {
      const detail::TimeAccount::KeepingHistory keeping(account);
      clock.now += Seconds(1);
    }
    account.EndSlice(1);
    account.ChargeCycles(executed);
  }
  EXPECT_LT(account.Spent(1).history / account.Spent(1).total(), 0.003);
}

TEST_F(Costs, ARunThatCrawlsIsWarnedOfOnce) {
  detail::CrawlWatch watch;
  detail::Figures figures;
  const auto after = [&](double seconds, double useful) {
    for (const std::uint32_t worker : {0U, 1U})
      figures.workers[detail::WorkerId{worker}].spent.useful += Seconds(useful);
    EXPECT_TRUE(watch.WantsFigures(Seconds(seconds)));
    return watch.Consider({}, figures, Seconds(seconds)).value_or("");
  };
  EXPECT_FALSE(watch.WantsFigures(Seconds(1)));
  EXPECT_EQ(after(2, 1.5), "");
  EXPECT_EQ(after(4, 0.1), "");
  watch.NoteShortageOfMemory();
  EXPECT_EQ(after(6, 0.1), "");
  EXPECT_EQ(after(8, 0.1), "");
  EXPECT_THAT(after(10, 0.1), HasSubstr("the 2 workers together do 10% of what one could"));
  EXPECT_FALSE(watch.WantsFigures(Seconds(100)));
}

}  // namespace
}  // namespace pdesmas::testing
