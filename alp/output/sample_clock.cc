#include "alp/output/sample_clock.h"

#include <algorithm>
#include <cmath>

namespace pdesmas::detail {

SampleClock::SampleClock(Time until, double every)
    : until_(until), every_(every), size_(FirstFrom(until) + 1) {}

Time SampleClock::Multiple(std::uint64_t index) const {
  const double time = static_cast<double>(index) * every_;
  return Time(every_ == std::trunc(every_) ? time : RoundedTo15Digits(time));
}

Time SampleClock::operator[](std::uint64_t index) const {
  return std::min(Multiple(index), until_);
}

std::uint64_t SampleClock::FirstFrom(Time time) const {
  auto index = static_cast<std::uint64_t>(std::max(0.0, time.value / every_ - 1));
  while (Multiple(index) < time) ++index;
  return index;
}

}  // namespace pdesmas::detail
