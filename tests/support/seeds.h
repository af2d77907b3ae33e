// The seeds of the random tests. PDESMAS_FIRST_SEED and PDESMAS_SEEDS choose them, to replay a
// failure or to soak.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <cstdlib>
#include <string>

namespace pdesmas::testing {

// With fewer, a run need not meet every rare case that a test counts.
inline constexpr std::uint64_t kSeedsForTotals = 20;

inline std::uint64_t FromEnvironment(const char* name, std::uint64_t fallback) {
  const char* text = std::getenv(name);
  return text == nullptr ? fallback : std::stoull(text);
}

// Tries seed after seed until the test fails. A slow test takes `one_in` times fewer. Returns how
// many were asked for.
template <class Try>
std::uint64_t ForEachSeed(std::uint64_t one_in, Try attempt) {
  const std::uint64_t first = FromEnvironment("PDESMAS_FIRST_SEED", 1);
  const std::uint64_t count = (FromEnvironment("PDESMAS_SEEDS", 700) + one_in - 1) / one_in;
  for (std::uint64_t seed = first; seed < first + count && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("PDESMAS_FIRST_SEED=" + std::to_string(seed));
    attempt(seed);
  }
  return count;
}

}  // namespace pdesmas::testing
