#pragma once

#include <gtest/gtest.h>

#include <array>

#include "tests/kernel/mishaps.h"
#include "tests/support/result.h"
#include "tests/support/seeds.h"

namespace pdesmas::testing {

// Adds up what the random runs have done, to show that each feature of the engine really fired.
class Coverage {
  using Mechanism = detail::Mechanism;
  using Mode = detail::StateSaving::Mode;

 public:
  void AddModel(std::uint64_t rounded_steps, std::uint64_t born_ids) {
    rounded_steps_ += rounded_steps;
    born_ids_ += born_ids;
  }
  void AddSequential(const Result& run) { sequential_.Merge(run.mechanisms); }
  void AddParallel(const Result& run, const detail::EngineSettings& settings, bool resumed) {
    counters_.Merge(run.counters);
    if (resumed) return;  // the last part may have been sequential
    ++whole_runs_;
    parallel_.Merge(run.mechanisms);
    by_mode_[Raw(settings.state_saving.mode)].Merge(run.mechanisms);
  }

  // These fire however real threads are scheduled.
  void ExpectCommonFeaturesFired(std::uint64_t seeds) const {
    EXPECT_GT(counters_.rollbacks, seeds);
    EXPECT_GT(counters_.migrations, seeds);
    EXPECT_GT(counters_.handovers, seeds);
    EXPECT_GT(counters_.expired_subscriptions, seeds);
    EXPECT_GT(counters_.held_reads, 0U);
    EXPECT_GT(parallel_[Mechanism::kCoastForward], 0U);
  }

  void ExpectRareFeaturesFired() const {
    EXPECT_GT(rounded_steps_, 0U);
    EXPECT_GT(born_ids_, 0U);
    EXPECT_GT(counters_.turns, 0U);
    ExpectEveryShortCutFired();
    ExpectEachModeRestoredInItsOwnWay();
  }

  // For the models that promise a reach.
  void ExpectStagesRanDirectly(std::uint64_t seeds) const {
    using enum Mechanism;
    EXPECT_GT(sequential_[kTiledStage], seeds / 2);
    EXPECT_GT(sequential_[kLapse], 0U);
    for (const Mechanism mechanism :
         {kTiledStage, kSquaresOfSites, kTypedLoop, kPutOff, kForwardedFinalWrite,
          kDirectAttemptAbandoned, kGridInLine, kLapse, kSiteSums, kRule, kTotals})
      EXPECT_GT(parallel_[mechanism], 0U) << "mechanism " << int{Raw(mechanism)};
    EXPECT_GT(parallel_[kTiledStage], whole_runs_);
    EXPECT_GT(counters_.rollbacks, seeds);
    EXPECT_GT(counters_.migrations, seeds);
  }

 private:
  // It goes through the enumeration, so that a new mechanism must fire too or be excused here.
  void ExpectEveryShortCutFired() const {
    using enum Mechanism;

    for (std::uint8_t number = 0; number < Raw(kCount); ++number) {
      SCOPED_TRACE("mechanism " + std::to_string(number));
      const Mechanism mechanism{number};
      const auto among = [&](auto... some) { return ((mechanism == some) || ...); };
      // Forwarding needs a model of components, and is covered with the conservative engines.
      if (among(kEventForwarding)) continue;
      // These need a team, and have random tests of their own.
      if (mechanism >= kDividedByPlace && mechanism <= kSharedFlush) continue;
      // These need a reach.
      if (among(kTiledStage, kSquaresOfSites, kLapse)) continue;
      const bool needs_history =
          among(kSafeCycle, kEffectKept, kRestoreFromCopy, kCoastForward, kUnwindUndoLog,
                kReverseCycles, kMergedRead, kChainIndex, kSnapshotsFreed);
      const bool needs_others =
          among(kWideFetch, kAffinityMigration, kKeyOrder, kForwardedFinalWrite, kPutOff,
                kDirectAttemptAbandoned, kReplayAwaitsGvt, kSiteSumsSent, kLateSiteSums, kHalo,
                kRefresh, kPastLinks, kPastRange, kSnapshotInStage, kAnnouncementSent,
                kReplayAnnounced, kAnnouncedCycleAwaited);
      EXPECT_EQ(sequential_[mechanism] > 0, !needs_history && !needs_others);
      EXPECT_EQ(parallel_[mechanism] > 0, !among(kIndexOnFirstRead, kAlterById));
    }
  }

  // Every mode copies the kinds that it cannot serve. Reversal coasts over an abandoned attempt.
  void ExpectEachModeRestoredInItsOwnWay() const {
    for (std::size_t number = 0; number < by_mode_.size(); ++number) {
      SCOPED_TRACE(detail::StateSaving::kNames[number]);
      const auto mode = static_cast<Mode>(number);
      const detail::MechanismCounts& used = by_mode_[number];
      EXPECT_EQ(used[Mechanism::kCoastForward] > 0,
                mode == Mode::kPeriodic || mode == Mode::kAdaptive || mode == Mode::kReverse);
      EXPECT_EQ(used[Mechanism::kUnwindUndoLog] > 0, mode == Mode::kIncremental);
      EXPECT_EQ(used[Mechanism::kReverseCycles] > 0, mode == Mode::kReverse);
    }
    EXPECT_GT(by_mode_[Raw(Mode::kCopy)][Mechanism::kRestoreFromCopy], 0U);
    EXPECT_GT(by_mode_[Raw(Mode::kAdaptive)][Mechanism::kRestoreFromCopy], 0U);
  }

  std::uint64_t rounded_steps_ = 0;
  std::uint64_t born_ids_ = 0;
  std::uint64_t whole_runs_ = 0;
  detail::Counters counters_;
  detail::MechanismCounts sequential_;
  detail::MechanismCounts parallel_;
  std::array<detail::MechanismCounts, detail::StateSaving::kNames.size()> by_mode_;
};

}  // namespace pdesmas::testing
