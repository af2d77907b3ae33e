#pragma once

#include "../../core/key.h"

namespace pdesmas {

// Instants at an interval: Every(1), or Every(7).From(Time(0)).InPhase(Phase{1}). By default the
// first is one interval after the start, and all are in phase 0.
class Every {
 public:
  // These throw a ModelError for a number that is negative or not finite, or an interval of 0.
  explicit Every(double interval);
  Every From(Time first) const;
  Every InPhase(Phase phase) const;

  // For the engine. A key is the start of an instant.

  double interval() const { return interval_; }
  // Whether each time is just the one before it plus the interval.
  bool in_whole_steps() const { return whole_; }
  detail::Key First() const { return Instant(0); }
  // The first that is after the instant of `key`.
  detail::Key After(const detail::Key& key) const { return Instant(CountUpTo(key)); }
  // How many are in or before the instant of `key`.
  double CountUpTo(const detail::Key& key) const;

 private:
  detail::Key Instant(double index) const;

  double interval_;
  Time first_;
  // How many intervals `first_` is, if that is a whole number, and otherwise 0.
  double intervals_to_first_ = 1;
  Phase phase_{};
  bool whole_;
};

}  // namespace pdesmas
