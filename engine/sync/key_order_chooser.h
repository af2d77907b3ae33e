#pragma once

#include <array>

#include "alp/scheduler/scheduler.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Decides, on worker 0, in which phases the workers take turns in key order rather than speculate.
//
// Where every cycle reads what the one before it wrote, the cycles form a chain. Each straggler
// then starts a cascade of rollbacks, and nearly all speculation is lost. Key order runs no two
// cycles at once, but it wastes none. The chooser measures both ways, and tries speculation again
// now and then. It judges each phase apart, because a model often has its chain in only one.
class KeyOrderChooser {
 public:
  // What has happened between two GVT rounds, or in several.
  struct Interval {
    Seconds took{};
    double executed = 0;
    double replayed = 0;
    double rounds = 1;

    void Add(const Interval& other);
    double rate() const { return (executed - replayed) / took.count(); }
  };

  explicit KeyOrderChooser(const KeyOrder& settings) : settings_(settings) {}

  // `phase` is where GVT stood during the round.
  void Note(Phase phase, const Interval& round);
  PhaseSet phases() const { return phases_; }

 private:
  struct Record {
    // The real time that GVT has spent in the phase. The next two are on that scale.
    Seconds clock{};
    Seconds changed_at{};
    Seconds review_at{};
    // How long key order was last to be kept.
    Seconds stay{};
    Interval current{.rounds = 0};
    // Under speculation, the last interval if it went badly. In key order, the one that led to it.
    std::optional<Interval> bad;
    // The intervals in key order, but for the first, which holds an artificial rollback.
    std::optional<Interval> in_order;
  };

  bool GoesBadly(const Interval& interval) const;
  // Each returns whether the phase should now run in key order.
  bool JudgeSpeculation(Record& record, const Interval& interval) const;
  static bool JudgeKeyOrder(Record& record, const Interval& interval);

  KeyOrder settings_;
  PhaseSet phases_;
  std::array<Record, PhaseSet::kSize> records_{};
};

}  // namespace pdesmas::detail
