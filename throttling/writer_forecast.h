#pragma once

#include "throttling/memory.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// Predicts one writer's next write to one variable from the empirical distribution of its recent
// writes.
class WriterForecast {
 public:
  struct Outlook {
    // The probability that the next write is earlier than the read in virtual time.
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

 private:
  static constexpr std::size_t kWritesKept = 32;

  Seconds Patience(bool overtaken) const;

  Time last_;
  Seconds last_arrival_;
  Recent<Seconds, kWritesKept> gaps_;
  // `steps_` holds the virtual time from each write to the next. `remainders_` holds the virtual
  // time from `reached` to the write, where `reached` was later than the previous write. The
  // remainders are 0 for a writer that holds GVT back.
  Recent<double, kWritesKept> steps_;
  Recent<double, kWritesKept> remainders_;
};

}  // namespace pdesmas::detail
