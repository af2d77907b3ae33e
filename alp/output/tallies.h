#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "alp/output/sample_clock.h"
#include "api/detail/definition.h"

namespace pdesmas::detail {

// A total reads what a tally has gained since its last restart. For the samples, a restart takes
// effect just after the sample before it, or they would miss what is added between the two.
enum class TallyView : std::uint8_t { kTotals, kSamples };
inline constexpr std::array kTallyViews = {TallyView::kTotals, TallyView::kSamples};

// One worker's part of each tally. Cycles may have run beyond the next sample, so what they add is
// kept apart by sample.
class Tallies {
 public:
  // All up to `done` has run. It is negative at the start.
  Tallies(const Definition& definition, const SampleClock& clock, Time done);

  // The sum to which a cycle adds.
  ExactSum& SumFor(TallyId tally, const Key& cycle);
  // Adds to the sum from before the first cycle, for set-up and checkpoints. A tally that never
  // restarts has one sum for both views, and takes only that of the totals.
  void AddInitial(TallyId tally, TallyView view, const ExactSum& sum);

  // Each gives as many sums as a sample has, and 0 for those that are no tally.
  // Call it for each sample in turn.
  std::vector<ExactSum> TakeSample(std::uint64_t index);
  // No cycle may have run beyond `last`.
  std::vector<ExactSum> At(const Key& last, TallyView view) const;

 private:
  // By view, a number that rises at each restart.
  using Period = std::array<double, kTallyViews.size()>;

  struct Restarting {
    Every restarts;
    // By view: the sum of one period, up to the last sample that was taken.
    Period settled_period{};
    std::array<ExactSum, kTallyViews.size()> settled{};
    // The rest, by sample and period.
    std::map<std::pair<std::uint64_t, Period>, ExactSum> coming{};
    // The last one used, and the instant that it was used for.
    ExactSum* open = nullptr;
    Key instant{};
    // The last sample that was asked about, and the restarts up to it. Counting them is slow.
    mutable std::pair<Time, double> by_sample{Time::Never(), 0};

    void Settle(const Period& period, const ExactSum& sum);
    ExactSum SumOf(const Period& period, TallyView view) const;
  };

  Period PeriodOf(const Restarting& sums, const Key& key) const;
  void Open(Time time);

  const SampleClock& clock_;
  std::uint64_t samples_taken_ = 0;
  std::vector<ExactSum> totals_;
  // What is not yet in the totals, by sample. `open_` caches the last one used, which covers the
  // times (open_from_, open_to_].
  std::map<std::uint64_t, std::vector<ExactSum>> coming_;
  std::vector<ExactSum>* open_ = nullptr;
  Time open_from_;
  Time open_to_;
  std::map<TallyId, Restarting> restarting_;
};

}  // namespace pdesmas::detail
