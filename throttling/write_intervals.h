#pragma once

#include "core/input/parameters.h"
#include "throttling/memory.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// Statistics of the intervals between successive writes, in virtual and in real time.
struct WriteIntervals {
  Time last = Time::Never();
  Seconds last_arrival{};
  Moments virtual_time;
  Moments seconds;

  static double DeclareMemory(Parameters& options) {
    return options.Real("memory", 32, AtLeast(2),
                        "intervals over which the estimates are averaged");
  }

  // A write that is no later than the last, as after a rollback, restarts the series and adds no
  // interval.
  void Add(const WriteAccess& write, double memory) {
    if (write.time > last) {
      virtual_time.Add(write.time - last, memory);
      seconds.Add((write.now - last_arrival).count(), memory);
    }
    last = write.time;
    last_arrival = write.now;
  }
};

}  // namespace pdesmas::detail
