#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <limits>
#include <optional>
#include <vector>

#include "../key.h"
#include "philox.h"
#include "portable.h"
#include "ziggurat.h"

namespace pdesmas {

// A random stream. Each cycle has its own, fixed by the seed and the cycle's key, so a rollback
// has nothing to restore. Also a UniformRandomBitGenerator, but what std::shuffle and the standard
// distributions make of one varies with the library.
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
    const auto block = detail::Philox<kRounds>({tie_, counter_++}, agent_);
    spare_ = block.second;
    return block.first;
  }

  // In [0, 1).
  double Uniform() { return static_cast<double>((*this)() >> 11) * 0x1p-53; }
  // Parameters that give no distribution, such as NaN, are a ModelError in every draw.
  double Uniform(double low, double high) {
    const double width = high - low;
    if (!(width >= 0 && width <= std::numeric_limits<double>::max())) RefuseRange(low, high);
    return low + width * Uniform();
  }
  // Always false below 0, and always true above 1.
  bool Chance(double probability) {
    if (std::isnan(probability)) RefuseChance();
    return Uniform() < probability;
  }
  // The mean may be infinite, as for a rate of 0.
  double Exponential(double mean) {
    if (!(mean >= 0)) RefuseMean(mean);
    const std::uint64_t bits = (*this)();
    const std::size_t layer = bits % detail::Ziggurat::kLayers;
    const double x =
        static_cast<double>(bits >> 11) * 0x1p-53 * detail::kExponentialZiggurat.width[layer];
    return mean *
           (x < detail::kExponentialZiggurat.width[layer + 1] ? x : ExponentialAtEdge(layer, x));
  }
  double Normal(double mean, double sd);

  // These take a bounded time on average, whatever the parameters. A parameter that is out of
  // range, infinite or NaN is a ModelError. Shapes must be above 0; scales and `sigma` may be 0.
  std::int64_t Poisson(double mean);  // up to 9e18, so that the result fits
  std::int64_t Binomial(std::int64_t trials, double chance);
  double Gamma(double shape, double scale);
  double Beta(double a, double b);
  double LogNormal(double mu, double sigma);  // the mean and sd of the logarithm
  double Weibull(double shape, double scale);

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

  // An index, with a chance in proportion to its weight, so never one of weight 0. Goes through the
  // range twice, and `weight_of` must give the same answers both times.
  template <class Range, class WeightOf>
  std::size_t Weighted(const Range& range, WeightOf weight_of) {
    const double total = TotalWeight(range, weight_of);
    const double drawn = Uniform();
    double sum = 0;
    std::size_t index = 0;
    for (const auto& element : range) {
      sum += static_cast<double>(weight_of(element));
      // Unlike drawn * total, the quotient keeps its precision when the weights are subnormal.
      if (drawn < sum / total) return index;
      ++index;
    }
    RefuseChangedWeights();
  }
  template <class Range>
  std::size_t Weighted(const Range& weights) {
    return Weighted(weights, [](const auto& weight) { return weight; });
  }
  std::size_t Weighted(std::initializer_list<double> weights);

  // A copy of one element, each equally likely. The range needs size() and operator[].
  template <class Range>
  auto Pick(const Range& range) {
    static_assert(
        requires { range[range.size()]; },
        "Pick needs size() and operator[]; to pick by a condition, use PickIf");
    if (range.size() == 0) RefuseEmptyPick();
    return range[Below(range.size())];
  }
  // The same among the elements for which the condition holds, if there are any. The condition is
  // asked up to twice of each.
  template <class Range, class Condition>
  auto PickIf(const Range& range, Condition holds) {
    std::optional<std::ranges::range_value_t<Range>> picked;
    const auto count = std::ranges::count_if(range, holds);
    if (count == 0) return picked;
    auto before = Below(count);
    for (const auto& element : range) {
      if (std::invoke(holds, element) && before-- == 0) return decltype(picked)(element);
    }
    return picked;
  }

  // Makes each order equally likely (Fisher and Yates). The range needs size() and operator[].
  template <class Range>
  void Shuffle(Range&& range) {
    static_assert(
        requires { std::ranges::swap(range[0], range[0]); },
        "Shuffle needs elements that it can swap; Shuffled gives a shuffled copy");
    for (auto left = range.size(); left > 1; --left) {
      const auto chosen = Below(left);
      if (chosen != left - 1) std::ranges::swap(range[chosen], range[left - 1]);
    }
  }
  // The elements of any range, in a vector.
  template <class Range>
  auto Shuffled(Range&& range) {
    std::vector<std::ranges::range_value_t<Range>> copy;
    for (const auto& element : range) copy.push_back(element);
    Shuffle(copy);
    return copy;
  }

 private:
  // One round more than Philox2x64 needs to pass BigCrush.
  static constexpr unsigned kRounds = 7;

  template <class Range, class WeightOf>
  static double TotalWeight(const Range& range, WeightOf& weight_of) {
    constexpr double kLargest = std::numeric_limits<double>::max();
    double total = 0;
    std::size_t count = 0;
    for (const auto& element : range) {
      const auto weight = static_cast<double>(weight_of(element));
      if (!(weight >= 0 && weight <= kLargest)) RefuseWeight(count, weight);
      total += weight;
      ++count;
    }
    if (total == 0 || total > kLargest) RefuseTotalWeight(count, total);
    return total;
  }

  [[noreturn]] static void RefuseRange(double low, double high);
  [[noreturn]] static void RefuseChance();
  [[noreturn]] static void RefuseMean(double mean);
  [[noreturn]] static void RefuseEmptyChoice();
  [[noreturn]] static void RefuseEmptyPick();
  [[noreturn]] static void RefuseWeight(std::size_t index, double weight);
  [[noreturn]] static void RefuseTotalWeight(std::size_t count, double total);
  [[noreturn]] static void RefuseChangedWeights();
  double ExponentialAtEdge(std::size_t layer, double x);

  std::uint64_t tie_;
  std::uint64_t counter_;
  std::uint64_t agent_;
  std::uint64_t spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace pdesmas
