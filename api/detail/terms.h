// Turns the terms of a model's measures into the plain functions of a Definition. A term is a
// function of a value, or of a value and the time. It gives a number, an enum, an Eigen vector, or
// an optional number, which leaves the value out if it is empty.
#pragma once

#include <algorithm>
#include <functional>

#include "../../core/serial/serialise.h"
#include "../types/handles.h"
#include "measure_specs.h"

namespace pdesmas::detail {

// A term, applied to the values of one type of store or kind.
template <class Handle, class Term>
struct TermOver {
  using Value = typename Handle::Value;
  static constexpr bool kSerialised = std::same_as<Handle, Variable<Value>>;
  static_assert(std::invocable<const Term&, const Value&, Time> ||
                    std::invocable<const Term&, const Value&>,
                "a term is a member of the value, or a function of the value and optionally the "
                "Time; a space's values are public states, and a kind's are private states");

  // Of the value that starts at `at` and takes `size` bytes.
  [[gnu::always_inline]] auto operator()(const std::byte* at, std::size_t size, Time now) const {
    if constexpr (kSerialised) {
      return Of(Decoded<Value>(Bytes(at, size)), now);
    } else {
      return Of(*reinterpret_cast<const Value*>(at), now);
    }
  }
  [[gnu::always_inline]] auto Of(const Value& value, Time now) const {
    const auto plain = [](const auto& result) {
      if constexpr (requires { result.template cast<double>(); }) {
        return result.template cast<double>().eval();
      } else {
        return result;
      }
    };
    if constexpr (std::invocable<const Term&, const Value&, Time>) {
      return plain(std::invoke(term, value, now));
    } else {
      return plain(std::invoke(term, value));
    }
  }

  Term term;
};

template <class Erased>
using ResultOf = std::invoke_result_t<const Erased&, const std::byte*, std::size_t, Time>;

// What the sum of such results is.
template <class Result>
using SumOf = std::conditional_t<EigenMatrix<Result>, Result, double>;
template <class Sum>
inline constexpr std::size_t kNumbersIn = Sum::SizeAtCompileTime;
template <>
inline constexpr std::size_t kNumbersIn<double> = 1;

template <std::size_t kWidth, class Evaluate>
void SumInBatches(std::size_t count, Evaluate evaluate, ExactSum* sums) {
  constexpr std::size_t kBatch = 1 + 512 / kWidth;
  std::array<std::array<double, kBatch>, kWidth> terms;
  for (std::size_t first = 0; first < count; first += kBatch) {
    const std::size_t size = std::min(kBatch, count - first);
    for (std::size_t i = 0; i < size; ++i) {
      const auto result = evaluate(first + i);
      if constexpr (std::is_arithmetic_v<decltype(result)>) {
        terms[0][i] = static_cast<double>(result);
      } else if constexpr (Optional<std::remove_const_t<decltype(result)>>) {
        terms[0][i] = result ? static_cast<double>(*result) : 0;
      } else {
        for (std::size_t part = 0; part < kWidth; ++part)
          terms[part][i] = result(static_cast<int>(part));
      }
    }
    for (std::size_t part = 0; part < kWidth; ++part)
      sums[part].AddAll(std::span(terms[part]).first(size));
  }
}

// A loop of fixed length over adjacent values is one that the compiler can vectorise.
template <class Erased>
std::int64_t SumWholeNumbers(const Erased& term, const std::byte* values, std::size_t count,
                             std::size_t stride, Time now) {
  constexpr bool kCounts = std::same_as<ResultOf<Erased>, bool>;
  constexpr std::size_t kChunk = kCounts ? 64 : 32;
  using Wide = std::conditional_t<sizeof(ResultOf<Erased>) < 4, std::int32_t, std::int64_t>;
  constexpr std::size_t kSize = sizeof(typename Erased::Value);
  std::int64_t total = 0;
  for (; stride == kSize && count >= kChunk; count -= kChunk, values += kChunk * kSize) {
    std::conditional_t<kCounts, std::uint8_t, Wide> part = 0;
    for (std::size_t i = 0; i < kChunk; ++i) part += term(values + i * kSize, kSize, now);
    total += part;
  }
  for (; count > 0; --count, values += stride) total += term(values, stride, now);
  return total;
}

template <class Erased>
SumSpec::Add MakeAdder(Erased term) {
  using Result = ResultOf<Erased>;
  static_assert(std::is_arithmetic_v<Result> || Optional<Result> ||
                    (EigenMatrix<Result> && std::is_trivially_destructible_v<Result>),
                "a sum's term gives a number, an optional number or a fixed-size vector");
  return [term](const std::byte* values, std::size_t count, std::size_t stride, Time now,
                ExactSum* sums) {
    if constexpr (std::is_integral_v<Result> && sizeof(Result) <= 4) {
      sums->AddWhole(SumWholeNumbers(term, values, count, stride, now));
    } else {
      SumInBatches<kNumbersIn<SumOf<Result>>>(
          count, [&](std::size_t i) { return term(values + i * stride, stride, now); }, sums);
    }
  };
}

template <class Erased>
CountValues MakeCounter(Erased term) {
  return [term](const std::byte* values, std::size_t count, std::size_t stride, Time now,
                ValueCounts& counts) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) {
      const auto value = Raw(term(values + i * stride, stride, now));
      const std::uint64_t place = static_cast<std::uint64_t>(value) - ValueCounts::kLeast;
      if (place >= ValueCounts::kValues) RefuseUnnamedValue(static_cast<double>(value));
      ++counts.of[place][i % ValueCounts::kLanes];
    }
  };
}

// The other statistics all start from a list of the terms as doubles.
template <class Erased>
OrderSpec::List MakeLister(Erased term) {
  using Result = ResultOf<Erased>;
  static_assert(Scalar<Result> || Optional<Result>,
                "this statistic's term gives a number or an optional number");
  return [term](const std::byte* values, std::size_t count, std::size_t stride, Time now,
                std::vector<double>& terms) {
    const std::size_t start = terms.size();
    terms.resize(start + count);
    double* next = terms.data() + start;
    for (; count > 0; --count, values += stride) {
      const Result result = term(values, stride, now);
      if constexpr (Scalar<Result>) {
        *next++ = static_cast<double>(result);
      } else if (result) {
        *next++ = static_cast<double>(*result);
      }
    }
    terms.resize(static_cast<std::size_t>(next - terms.data()));
  };
}

}  // namespace pdesmas::detail
