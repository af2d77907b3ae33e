#pragma once

#include <set>

#include "throttling/memory.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// Predicts one writer's next write to one variable from the empirical distribution of its recent
// writes. It leaves out the share of them that announcements foretell.
class WriterForecast {
 public:
  struct Outlook {
    // The probability that the next write is unannounced, and earlier than the read in virtual
    // time.
    double risk = 0;
    // The expected real time until that write arrives.
    Seconds wait{};
    // The real time after which the write is no longer worth waiting for.
    Seconds patience{};
  };

  // `before` is the writer's last write to anything else.
  explicit WriterForecast(const WriteAccess& before)
      : last_(before.time), last_arrival_(before.now) {}

  // `reached` is a virtual time that the writer is known to have reached, from GVT or its other
  // writes: before this write for Add, and by now for For.
  void Add(const WriteAccess& write, Time reached);
  Outlook For(const ReadAccess& read, Time reached) const;
  void NoteAnnounced(Time next, Time gvt);

 private:
  static constexpr std::size_t kWritesKept = 32;

  Seconds Patience(bool overtaken) const;
  double ShareUnannounced() const;

  Time last_;
  Seconds last_arrival_;
  Recent<Seconds, kWritesKept> gaps_;
  // `steps_` holds the virtual time from each write to the next. `remainders_` holds the virtual
  // time from `reached` to the write, where `reached` was later than the previous write. The
  // remainders are 0 for a writer that holds GVT back.
  Recent<double, kWritesKept> steps_;
  Recent<double, kWritesKept> remainders_;
  // The times that have been announced. Since the first of them, 1 for each write that came at
  // another time, and 0 for each that did not.
  std::set<Time> announced_;
  Moments unannounced_;
};

}  // namespace pdesmas::detail
