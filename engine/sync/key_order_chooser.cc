#include "engine/sync/key_order_chooser.h"

#include <algorithm>
#include <utility>

namespace pdesmas::detail {
namespace {

constexpr Seconds kShortestInterval{4e-3};
constexpr double kFewestCyclesInAnInterval = 128;

constexpr double kMostReplayed = 0.6;
// A throttle may have stopped the rollbacks by letting so few light cycles run in each GVT round.
constexpr double kFewestCyclesInARound = 4;
constexpr Seconds kLightCycle{20e-6};

// The losing way is tried again after this many times as long as it was tried for.
constexpr double kStayInKeyOrder = 20;
constexpr double kStayInSpeculation = 50;

}  // namespace

void KeyOrderChooser::Interval::Add(const Interval& other) {
  took += other.took;
  executed += other.executed;
  replayed += other.replayed;
  rounds += other.rounds;
}

bool KeyOrderChooser::GoesBadly(const Interval& interval) const {
  return interval.replayed >= settings_.caution * kMostReplayed * interval.executed ||
         (interval.executed - interval.replayed < kFewestCyclesInARound * interval.rounds &&
          interval.took < kLightCycle * interval.executed);
}

// One bad interval may be a single deep rollback, after a worker lost its core. So it takes two.
bool KeyOrderChooser::JudgeSpeculation(Record& record, const Interval& interval) const {
  if (record.clock < record.review_at || !GoesBadly(interval)) {
    record.bad.reset();
    record.stay *= 0.9;
    return false;
  }
  const std::optional<Interval> before = std::exchange(record.bad, interval);
  if (!before) return false;
  record.stay = std::max(kStayInKeyOrder * (before->took + interval.took), 2 * record.stay);
  record.changed_at = record.clock;
  record.review_at = record.clock + record.stay;
  record.in_order.reset();
  return true;
}

bool KeyOrderChooser::JudgeKeyOrder(Record& record, const Interval& interval) {
  if (!record.in_order) {
    record.in_order = Interval{};
    return true;
  }
  record.in_order->Add(interval);
  const bool slower = record.bad && record.in_order->rate() < record.bad->rate();
  if (!slower && record.clock < record.review_at) return true;
  if (slower)
    record.review_at = record.clock + kStayInSpeculation * (record.clock - record.changed_at);
  record.bad.reset();
  return false;
}

void KeyOrderChooser::Note(Phase phase, const Interval& round) {
  if (!settings_.allowed) return;
  Record& record = records_[PhaseSet::IndexOf(phase)];
  record.clock += round.took;
  record.current.Add(round);
  if (record.current.took <= settings_.caution * kShortestInterval ||
      record.current.executed <= settings_.caution * kFewestCyclesInAnInterval)
    return;
  const Interval interval = std::exchange(record.current, {.rounds = 0});
  phases_.Set(phase, phases_.contains(phase) ? JudgeKeyOrder(record, interval)
                                             : JudgeSpeculation(record, interval));
}

}  // namespace pdesmas::detail
