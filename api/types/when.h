#pragma once

#include <cmath>
#include <cstdint>

#include "../../core/key.h"

namespace pdesmas {

// When a cycle is to run: After(1), At(Time(5)) or After(0).InPhase(Phase{1}). Unless it is given
// a phase, it keeps that of the cycle that asks for it.
class When {
 public:
  // The default means never.
  constexpr When() = default;

  constexpr When InPhase(Phase phase) const {
    When when = *this;
    when.mode_ = (mode_ & kRelative) | kHasPhase | detail::Raw(phase);
    return when;
  }

  // The key at the start of the instant (time and phase) that this denotes for a cycle at `now`.
  // Throws a ModelError if that instant is in the past.
  [[gnu::always_inline]] detail::Key Resolve(const detail::Key& now) const {
    const Time time(relative() ? now.time.value + value_ : value_ + 0.0);
    const Phase phase = PhaseFor(now);
    if (!(time > now.time)) [[unlikely]] {
      if (!(time == now.time && phase >= now.phase() && value_ >= 0)) RefusePast(*this, now);
    }
    return {time, detail::Key::StageOf(phase)};
  }

 private:
  friend constexpr When After(double delay);
  friend constexpr When At(Time time);

  constexpr When(double value, bool relative) : value_(value), mode_(relative ? kRelative : 0) {}
  constexpr bool relative() const { return (mode_ & kRelative) != 0; }
  constexpr Phase PhaseFor(const detail::Key& now) const {
    return (mode_ & kHasPhase) != 0 ? static_cast<Phase>(mode_ & (kHasPhase - 1)) : now.phase();
  }
  [[noreturn]] static void RefusePast(When when, const detail::Key& now);

  static constexpr std::uint64_t kHasPhase = 1 << 16;
  static constexpr std::uint64_t kRelative = 1 << 17;

  double value_ = Time::Never().value;
  // Those two flags and the phase, in one word, so that a When is passed in two registers.
  std::uint64_t mode_ = 0;
};

constexpr When After(double delay) { return {delay, true}; }
constexpr When At(Time time) { return {time.value, false}; }

}  // namespace pdesmas
