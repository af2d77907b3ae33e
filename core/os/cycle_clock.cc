#include "core/os/cycle_clock.h"

#include <cstdint>
#include <ctime>

#include "core/key.h"

namespace pdesmas::detail {
namespace {

// The thread's own clock stops while it is descheduled, so sharing a core gains nothing.
double ThreadMicroseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) * 1e6 + static_cast<double>(now.tv_nsec) / 1e3;
}

}  // namespace

Seconds CycleClock::Now() { return std::chrono::steady_clock::now().time_since_epoch(); }

void CycleClock::Think(double microseconds) {
  constexpr int kStepsBetweenLooks = 64;
  const double end = ThreadMicroseconds() + microseconds;
  volatile std::uint64_t thought = 1;
  while (ThreadMicroseconds() < end) {
    for (int step = 0; step < kStepsBetweenLooks; ++step) thought = detail::Mix(thought);
  }
}

}  // namespace pdesmas::detail
