#pragma once

#include "throttling/memory.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// One writer's recent writes to one variable, taken as they are, with no distribution fitted.
class WriterForecast {
 public:
  struct Outlook {
    // That the next write is earlier than the read.
    double risk = 0;
    // Until it arrives, on average.
    Seconds wait{};
    // Until it is not worth waiting for.
    Seconds patience{};
  };

  // `before` is the writer's last write to anything else.
  explicit WriterForecast(const WriteAccess& before)
      : last_(before.time), last_arrival_(before.now) {}

  // `reached` is a time that the writer was, or is, known to have reached.
  void Add(const WriteAccess& write, Time reached);
  Outlook For(const ReadAccess& read, Time reached) const;

 private:
  static constexpr std::size_t kWritesKept = 32;

  Seconds Patience(bool overtaken) const;

  Time last_;
  Seconds last_arrival_;
  Recent<Seconds, kWritesKept> gaps_;
  // How far each write lay beyond the one before; and beyond `reached`, where that was later. These
  // are 0 for a writer that holds GVT back.
  Recent<double, kWritesKept> steps_;
  Recent<double, kWritesKept> remainders_;
};

}  // namespace pdesmas::detail
