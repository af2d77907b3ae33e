// Philox2x64, from Salmon, Moraes, Dror and Shaw, "Parallel Random Numbers: As Easy as 1, 2, 3".
#pragma once

#include <cstdint>

namespace pdesmas::detail {

struct PhiloxBlock {
  std::uint64_t first;
  std::uint64_t second;
};

// For each key, a permutation of the blocks that looks random.
template <unsigned kRounds>
[[gnu::always_inline]] constexpr PhiloxBlock Philox(PhiloxBlock block, std::uint64_t key) {
  constexpr __uint128_t kMultiplier = 0xd2b74407b1ce6e93;
  constexpr std::uint64_t kKeyStep = 0x9e3779b97f4a7c15;
#pragma GCC unroll 16
  for (unsigned round = 0; round < kRounds; ++round, key += kKeyStep) {
    const __uint128_t product = kMultiplier * block.first;
    block = {static_cast<std::uint64_t>(product >> 64) ^ key ^ block.second,
             static_cast<std::uint64_t>(product)};
  }
  return block;
}

}  // namespace pdesmas::detail
