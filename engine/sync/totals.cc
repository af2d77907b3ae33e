#include "engine/sync/totals.h"

#include <algorithm>

namespace pdesmas::detail {

TotalsReport TotalsKeeper::Follow(const TotalsOrders& orders) {
  for (const auto& [total, value] : orders.values) worker_.totals.at(Raw(total)) = value;
  if (!orders.values.empty()) worker_.mechanisms.Count(Mechanism::kTotals);
  if (orders.due.empty()) return {{}, measurer_.Answer(orders.questions)};
  // Nothing of the instant has run, so the present state is that at its start.
  const auto wanted = [&](std::size_t sum) {
    return std::ranges::any_of(orders.due, [&](TotalId total) {
      return std::ranges::count(worker_.definition.totals.at(Raw(total)).needs, sum) > 0;
    });
  };
  const Key& instant = orders.instant;
  std::vector<ExactSum> tallies =
      worker_.output.tallies().At(instant.BeforeInstant(), TallyView::kTotals);
  return {measurer_.Take(instant.time, std::move(tallies), wanted), {}};
}

TotalsControl::TotalsControl(const Plan& plan) : definition_(plan.model.definition()) {
  const Key done = Key::EndOf(plan.done());
  for (const TotalSpec& total : definition_.totals) {
    every_instant_ |= !total.every;
    schedule_.push_back(!total.every ? Key::Last() : plan.saved ? total.every->After(done) : Key());
  }
  Open(done);
}

void TotalsControl::Open(const Key& instant) {
  next_due_ = schedule_.empty() ? Key::Last() : std::ranges::min(schedule_, std::less());
  until_ = every_instant_             ? instant.InstantEnd()
           : next_due_ == Key::Last() ? next_due_
                                      : next_due_.BeforeInstant();
}

TotalsOrders TotalsControl::Approach(const Key& next) {
  PDESMAS_ASSERT(!measuring() && until_ < next && next <= next_due_,
                 "totals are measured in order");
  instant_ = next.InstantStart();
  for (std::size_t i = 0; i < schedule_.size(); ++i) {
    if (!definition_.totals[i].every || schedule_[i] == instant_)
      due_.push_back(static_cast<TotalId>(i));
  }
  if (due_.empty()) Open(instant_);
  return {due_, instant_};
}

TotalsOrders TotalsControl::Continue(const TotalsReport& report) {
  if (evaluation_) {
    evaluation_->Refine(report.answers);
  } else {
    evaluation_.emplace(definition_, report.sample);
  }
  TotalsOrders orders{.questions = evaluation_->questions()};
  if (!orders.questions.empty()) return orders;
  const std::vector<double> numbers = evaluation_->Numbers();
  evaluation_.reset();
  for (const TotalId total : std::exchange(due_, {})) {
    const TotalSpec& spec = definition_.totals[Raw(total)];
    orders.values[total] = spec.value(numbers);
    if (spec.every) schedule_[Raw(total)] = spec.every->After(instant_);
  }
  Open(instant_);
  return orders;
}

}  // namespace pdesmas::detail
