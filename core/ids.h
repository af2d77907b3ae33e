#pragma once

#include <cstdint>
#include <type_traits>

namespace pdesmas {

// Names an agent for life. Starting agents count from 0 unless the model numbers them. Agents
// spawned during the run get ids from 2^62 up, derived from the key of the cycle that spawned them.
enum class AgentId : std::uint64_t {};

namespace detail {

inline constexpr std::uint64_t kFirstBornId = std::uint64_t{1} << 62;
inline constexpr std::uint64_t kEndOfIds = std::uint64_t{1} << 63;
inline constexpr AgentId kNobody{~std::uint64_t{0}};

// Workers are numbered across the whole job, rank by rank.
enum class WorkerId : std::uint32_t {};

// A model's declarations are numbered in order. A store is a variable, field, space, roster or
// network.
enum class StoreId : std::uint16_t {};
enum class KindId : std::uint8_t {};
enum class TallyId : std::uint16_t {};
enum class TotalId : std::uint16_t {};

// Which of a kind's wake-ups this is: its method, and whether it repeats. It is the payload of the
// wake-up's event. The first is a single call of the kind's first method.
enum class TimerId : std::uint8_t {};

// What an event does. The first three are the engine's own, and run none of the model's code. Each
// type of message has a number of its own, from kFirstMessage up.
enum class Action : std::uint16_t { kBirth, kAlter, kRemove, kWake, kFirstMessage };

// A cell is the unit in which shared state is indexed, owned and subscribed to.
using CellIndex = std::uint32_t;

// What one write changes within a store: a variable, a site of a field, or an agent's entry.
struct Item {
  CellIndex cell;
  // 0 for a variable, the index of a site, or the id of an agent.
  std::uint64_t name;
};

// Where an agent's record is. Unlike an id it depends on placement, so no model ever sees one.
struct Address {
  std::uint32_t slot = 0;
  std::uint32_t kind : 8 = 0;
  std::uint32_t worker : 24 = 0;
};

template <class Enum>
constexpr auto Raw(Enum id) {
  return static_cast<std::underlying_type_t<Enum>>(id);
}

}  // namespace detail
}  // namespace pdesmas
