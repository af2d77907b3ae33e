#pragma once

#include <cstdint>
#include <type_traits>

namespace pdesmas {

// Names an agent for life. Starting agents count from 0 unless the model numbers them; agents
// born during the run get ids from 2^62 up, derived from the cycle that bore them.
enum class AgentId : std::uint64_t {};

namespace detail {

inline constexpr std::uint64_t kFirstBornId = std::uint64_t{1} << 62;
inline constexpr AgentId kNobody{~std::uint64_t{0}};

// Workers are numbered across the whole job, rank by rank.
enum class WorkerId : std::uint32_t {};

template <class Enum>
constexpr auto Raw(Enum id) {
  return static_cast<std::underlying_type_t<Enum>>(id);
}

}  // namespace detail
}  // namespace pdesmas
