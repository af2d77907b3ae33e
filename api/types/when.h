#pragma once

#include <cmath>
#include <optional>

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
    when.phase_ = phase;
    return when;
  }

  // The key at the start of the instant (time and phase) that this denotes for a cycle at `now`.
  // Throws a ModelError if that instant is in the past.
  [[gnu::always_inline]] detail::Key Resolve(const detail::Key& now) const {
    const Time time(relative_ ? now.time.value + value_ : value_ + 0.0);
    const Phase phase = phase_.value_or(now.phase());
    if (!(time > now.time)) [[unlikely]] {
      if (!(time == now.time && phase >= now.phase() && value_ >= 0)) RefusePast(now);
    }
    return {time, detail::Key::StageOf(phase)};
  }

 private:
  friend constexpr When After(double delay);
  friend constexpr When At(Time time);

  constexpr When(double value, bool relative) : value_(value), relative_(relative) {}
  [[noreturn]] void RefusePast(const detail::Key& now) const;

  double value_ = Time::Never().value;
  bool relative_ = false;
  std::optional<Phase> phase_;
};

constexpr When After(double delay) { return {delay, true}; }
constexpr When At(Time time) { return {time.value, false}; }

}  // namespace pdesmas
