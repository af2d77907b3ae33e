#pragma once

#include <cmath>
#include <cstdint>

#include "../../core/key.h"

namespace pdesmas {

class When;

namespace detail {
// Like At, but never rounds the time to a decimal.
constexpr When ExactlyAt(Time time);
}  // namespace detail

// When a cycle is to run: After(1), At(Time(5)) or After(0).InPhase(Phase{1}). Unless it is given
// a phase, it keeps that of the cycle that asks for it. Decimal steps land on decimal times; see
// core/decimal_time.h.
class When {
 public:
  // The default means never.
  constexpr When() = default;

  constexpr When InPhase(Phase phase) const {
    When when = *this;
    when.mode_ = (mode_ & (kRelative | kExact)) | kHasPhase | detail::Raw(phase);
    return when;
  }

  // For the engine: one that equals no other that a model can make.
  static constexpr When Unlike() { return {0, ~std::uint64_t{0}}; }
  constexpr bool operator==(const When& other) const {
    return ((std::bit_cast<std::uint64_t>(value_) ^ std::bit_cast<std::uint64_t>(other.value_)) |
            (mode_ ^ other.mode_)) == 0;
  }

  // The key at the start of the instant (time and phase) that this denotes for a cycle at `now`.
  // Throws a ModelError if that instant is in the past.
  [[gnu::always_inline]] detail::Key Resolve(const detail::Key& now) const {
    const Time time = TimeFor(now.time);
    const Phase phase = PhaseFor(now);
    if (!(time > now.time)) [[unlikely]] {
      if (!(time == now.time && phase >= now.phase() && value_ >= 0)) RefusePast(*this, now);
    }
    return {time, detail::Key::StageOf(phase)};
  }

 private:
  friend constexpr When After(double delay);
  friend constexpr When At(Time time);
  friend constexpr When detail::ExactlyAt(Time time);

  constexpr When(double value, std::uint64_t mode) : value_(value), mode_(mode) {}
  [[gnu::always_inline]] Time TimeFor(Time now) const {
    if (relative()) return Time(detail::AddSpan(now.value, value_));
    if (detail::HasFewBits(value_) && !(value_ < now.value)) return Time(value_ + 0.0);  // never -0
    return Time((mode_ & kExact) != 0 ? value_ : detail::DecimalTimeMeant(now.value, value_));
  }
  constexpr bool relative() const { return (mode_ & kRelative) != 0; }
  constexpr Phase PhaseFor(const detail::Key& now) const {
    return (mode_ & kHasPhase) != 0 ? static_cast<Phase>(mode_ & (kHasPhase - 1)) : now.phase();
  }
  [[noreturn]] static void RefusePast(When when, const detail::Key& now);

  static constexpr std::uint64_t kHasPhase = 1 << 16;
  static constexpr std::uint64_t kRelative = 1 << 17;
  static constexpr std::uint64_t kExact = 1 << 18;

  double value_ = Time::Never().value;
  // Those flags and the phase, in one word, so that a When is passed in two registers.
  std::uint64_t mode_ = 0;
};

constexpr When After(double delay) { return {delay, When::kRelative}; }
constexpr When At(Time time) { return {time.value, 0}; }
constexpr When detail::ExactlyAt(Time time) { return {time.value, When::kExact}; }

}  // namespace pdesmas
