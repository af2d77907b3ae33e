#include "alp/output/tallies.h"

#include <ranges>

#include "core/assertion.h"

namespace pdesmas::detail {

Tallies::Tallies(const Definition& definition, const SampleClock& clock, Time done)
    : clock_(clock), totals_(definition.sum_count) {
  for (const auto& [tally, restarts] : definition.restarts) {
    Restarting& sums = restarting_.emplace(tally, Restarting{restarts}).first->second;
    sums.settled_period = PeriodOf(sums, Key::EndOf(done));
  }
}

// A sample shows at most one interval, however rare the samples are. Times that no sample shows get
// periods in between, for a run that ends there.
Tallies::Period Tallies::PeriodOf(const Restarting& sums, const Key& key) const {
  constexpr double kBarRounding = 1 - 1e-9;
  const Time sample = clock_.Multiple(clock_.FirstFrom(key.time));
  const Every& restarts = sums.restarts;
  if (sums.by_sample.first != sample)
    sums.by_sample = {sample, restarts.CountUpTo(Key::EndOf(sample))};
  const double of_sample = sums.by_sample.second;
  const bool is_shown = of_sample == 0 || key.time < Time(0) ||
                        sample.value - key.time.value < kBarRounding * restarts.interval();
  return {restarts.CountUpTo(key),
          is_shown ? of_sample : restarts.CountUpTo(Key{key.time}.BeforeInstant()) + 0.5};
}

void Tallies::Open(Time time) {
  const std::uint64_t index = clock_.FirstFrom(time);
  PDESMAS_ASSERT(index >= samples_taken_, "no tally changes a sample that has been taken");
  open_ = &coming_.try_emplace(index, totals_.size()).first->second;
  open_from_ = index == 0 ? Time(-1) : clock_[index - 1];
  open_to_ = clock_[index];
}

ExactSum& Tallies::SumFor(TallyId tally, const Key& cycle) {
  if (const auto found = restarting_.find(tally); found != restarting_.end()) {
    Restarting& sums = found->second;
    if (sums.open == nullptr || !sums.instant.SameInstant(cycle)) {
      sums.open = &sums.coming[{clock_.FirstFrom(cycle.time), PeriodOf(sums, cycle)}];
      sums.instant = cycle;
    }
    return *sums.open;
  }
  if (open_ == nullptr || cycle.time <= open_from_ || cycle.time > open_to_) Open(cycle.time);
  return (*open_)[Raw(tally)];
}

void Tallies::AddInitial(TallyId tally, TallyView view, const ExactSum& sum) {
  if (const auto found = restarting_.find(tally); found != restarting_.end()) {
    found->second.settled[Raw(view)].Merge(sum);
  } else if (view == TallyView::kTotals) {
    totals_[Raw(tally)].Merge(sum);
  }
}

void Tallies::Restarting::Settle(const Period& period, const ExactSum& sum) {
  for (std::size_t view = 0; view < period.size(); ++view) {
    if (std::exchange(settled_period[view], period[view]) != period[view]) settled[view] = {};
    settled[view].Merge(sum);
  }
}

// It goes backwards, as many periods may lie between two samples.
ExactSum Tallies::Restarting::SumOf(const Period& period, TallyView view) const {
  const double wanted = period[Raw(view)];
  ExactSum sum = settled_period[Raw(view)] == wanted ? settled[Raw(view)] : ExactSum();
  for (const auto& [place, part] : std::views::reverse(coming)) {
    const double own = place.second[Raw(view)];
    if (own < wanted) break;
    if (own == wanted) sum.Merge(part);
  }
  return sum;
}

std::vector<ExactSum> Tallies::TakeSample(std::uint64_t index) {
  open_ = nullptr;
  samples_taken_ = index + 1;
  if (const auto due = coming_.extract(index)) {
    for (std::size_t i = 0; i < totals_.size(); ++i) totals_[i].Merge(due.mapped()[i]);
  }
  std::vector<ExactSum> sample = totals_;
  for (auto& [tally, sums] : restarting_) {
    auto& coming = sums.coming;
    for (; !coming.empty() && coming.begin()->first.first <= index; coming.erase(coming.begin()))
      sums.Settle(coming.begin()->first.second, coming.begin()->second);
    sums.Settle(PeriodOf(sums, Key::EndOf(clock_[index])), {});
    sums.open = nullptr;
    sample[Raw(tally)] = sums.settled[Raw(TallyView::kSamples)];
  }
  return sample;
}

std::vector<ExactSum> Tallies::At(const Key& last, TallyView view) const {
  std::vector<ExactSum> all = totals_;
  for (const auto& [sample, sums] : coming_) {
    for (std::size_t i = 0; i < all.size(); ++i) all[i].Merge(sums[i]);
  }
  for (const auto& [tally, sums] : restarting_)
    all[Raw(tally)] = sums.SumOf(PeriodOf(sums, last), view);
  return all;
}

}  // namespace pdesmas::detail
