#pragma once

#include <algorithm>

#include "api/detail/definition.h"

namespace pdesmas::detail {

// Estimates the bytes in one kind's private states, with what their containers hold. It serialises
// a state now and then: the larger the states, the less often.
class StateSize {
 public:
  std::size_t bytes() const { return bytes_; }

  void NoteCycle(const KindSpec& kind, const void* state) {
    if (cycles_to_sample_-- == 0) Sample(kind, state);
  }

 private:
  static constexpr std::size_t kFewestCyclesBetweenSamples = 64;
  static constexpr std::size_t kBytesSerialisedForACycle = 16;

  [[gnu::noinline]] void Sample(const KindSpec& kind, const void* state) {
    Buffer serialised;
    if (kind.owns_memory) kind.encode(state, serialised, HashOrder::kKept);
    const std::size_t sample = std::max(kind.size, serialised.size());
    bytes_ = bytes_ == 0 ? sample : (3 * bytes_ + sample) / 4;
    cycles_to_sample_ = std::max(kFewestCyclesBetweenSamples, sample / kBytesSerialisedForACycle);
  }

  std::size_t bytes_ = 0;
  std::size_t cycles_to_sample_ = 0;
};

}  // namespace pdesmas::detail
