#pragma once

#include <Random123/philox.h>

#include <bit>
#include <concepts>
#include <cstdint>

#include "../key.h"
#include "ziggurat.h"

namespace pdesmas {

// A natural logarithm that gives the same bits on every processor, to within 2 ulp of the truth.
double PortableLog(double x);

// A random stream. Each cycle has its own, fixed by the seed and the cycle's key, so a rollback
// has nothing to restore. Also a UniformRandomBitGenerator, for std::shuffle and the like.
class Random {
 public:
  using result_type = std::uint64_t;

  explicit Random(const detail::Key& key)
      : tie_(key.tie),
        counter_(std::bit_cast<std::uint64_t>(key.time.value) * detail::kGoldenRatio + key.stage),
        agent_(detail::Raw(key.agent)) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() {
    has_spare_ = !has_spare_;
    if (!has_spare_) return spare_;
    const auto block = r123::Philox2x64_R<kRounds>()({{tie_, counter_++}}, {{agent_}});
    spare_ = block[1];
    return block[0];
  }

  // In [0, 1).
  double Uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }
  bool Chance(double probability) { return Uniform() < probability; }
  double Exponential(double mean) {
    const std::uint64_t bits = (*this)();
    const std::size_t layer = bits % detail::Ziggurat::kLayers;
    const double x =
        static_cast<double>(bits >> 11) * 0x1p-53 * detail::kExponentialZiggurat.width[layer];
    return mean *
           (x < detail::kExponentialZiggurat.width[layer + 1] ? x : ExponentialAtEdge(layer, x));
  }
  double Normal(double mean, double sd);

  // A whole number from 0 to count - 1, each equally likely.
  template <std::integral Int>
  Int Below(Int count) {
    if (count <= 0) RefuseEmptyChoice();
    // Lemire, "Fast Random Integer Generation in an Interval".
    const auto range = static_cast<std::uint64_t>(count);
    while (true) {
      const __uint128_t product = static_cast<__uint128_t>((*this)()) * range;
      const auto low = static_cast<std::uint64_t>(product);
      if (low >= range || low >= -range % range) return static_cast<Int>(product >> 64);
    }
  }

 private:
  // One round more than Philox2x64 needs to pass BigCrush.
  static constexpr unsigned kRounds = 7;

  [[noreturn]] static void RefuseEmptyChoice();
  double ExponentialAtEdge(std::size_t layer, double x);

  std::uint64_t tie_;
  std::uint64_t counter_;
  std::uint64_t agent_;
  std::uint64_t spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace pdesmas
