#include "alp/output/sample_clock.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace pdesmas::detail {

SampleClock::SampleClock(Time until, double every)
    : until_(until), every_(every), size_(FirstFrom(until) + 1) {}

Time SampleClock::Multiple(std::uint64_t index) const {
  double time = static_cast<double>(index) * every_;
  if (every_ != std::trunc(every_)) {
    // Three steps of 0.1 are meant to be 0.3, not 0.30000000000000004.
    std::array<char, 32> text{};
    const auto end =
        std::to_chars(text.begin(), text.end(), time, std::chars_format::scientific, 14);
    std::from_chars(text.data(), end.ptr, time);
  }
  return Time(time);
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
