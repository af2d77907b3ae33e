#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "ids.h"
#include "time.h"

namespace pdesmas::detail {

// A bijection on 64 bits in which every input bit affects every output bit (Stafford's Mix13).
constexpr std::uint64_t Mix(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

inline constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

// For hash tables of ids and other numbers. A table goes by the low bits, and doubles whenever too
// many keys collide, so every bit of a key must count.
struct IdHash {
  constexpr std::size_t operator()(std::uint64_t id) const { return Mix(id); }
  constexpr std::size_t operator()(AgentId id) const { return Mix(Raw(id)); }
};

// The parts of an instant, in order.
enum class Lane : std::uint8_t { kCycles, kDeferredWrites, kDeferredRemovals, kSiteSums, kRules };

// The place of a cycle, and of all that it does, in the serial order of a run.
struct Key {
  static constexpr int kPhaseShift = 40;
  static constexpr int kLaneShift = 32;

  Time time;
  // Phase, lane and depth, from the high bits down. Depth counts the zero-delay hops that led here.
  std::uint64_t stage = 0;
  // The tie-break. A cycle's is random and even. The next odd number keys the events by which that
  // cycle alters or removes other agents; see JustAfter.
  std::uint64_t tie = 0;
  AgentId agent{};
  PDESMAS_FIELDS(time, stage, tie, agent)

  static constexpr Key EndOf(Time time) {
    return {time, ~std::uint64_t{0}, ~std::uint64_t{0}, kNobody};
  }
  static constexpr Key Last() { return EndOf(Time::Never()); }
  static constexpr std::uint64_t StageOf(Phase phase) {
    return std::uint64_t{Raw(phase)} << kPhaseShift;
  }

  // Copies word by word. A wide load of words that were just stored singly defeats store
  // forwarding, and stalls the processor.
  [[gnu::always_inline]] void Assign(const Key& other) {
    const auto copy = [](auto& to, auto word) __attribute__((always_inline)) {
      asm("" : "+r"(word));  // stops the compiler from merging the copies
      to = word;
    };
    copy(time.value, other.time.value);
    copy(stage, other.stage);
    copy(tie, other.tie);
    copy(agent, other.agent);
  }

  // The time's bits as an integer, which compares in fewer instructions. The order is the same,
  // because a key's time is never NaN or -0, and the only negative time in use is -1.
  constexpr std::int64_t tick() const { return std::bit_cast<std::int64_t>(time.value); }
  constexpr Phase phase() const { return static_cast<Phase>(stage >> kPhaseShift); }
  constexpr Lane lane() const { return static_cast<Lane>((stage >> kLaneShift) & 0xff); }
  constexpr std::uint32_t depth() const { return static_cast<std::uint32_t>(stage); }

  constexpr Key InstantStart() const { return {time, StageOf(phase()), 0, {}}; }
  constexpr Key InstantEnd() const {
    return {time, StageOf(phase()) | (StageOf(Phase{1}) - 1), ~std::uint64_t{0}, kNobody};
  }
  // The last key of all earlier instants.
  Key BeforeInstant() const {
    if (phase() > Phase{0}) return {time, StageOf(phase()) - 1, ~std::uint64_t{0}, kNobody};
    return EndOf(Time(time > Time(0) ? std::nextafter(time.value, 0.0) : -1));
  }
  // The start of a step that the engine itself takes in this instant, after its cycles.
  constexpr Key Step(Lane lane, std::uint32_t number) const {
    return {time, StageOf(phase()) | std::uint64_t{Raw(lane)} << kLaneShift | number, 0, {}};
  }
  constexpr Key StageStart() const { return {time, stage, 0, {}}; }
  constexpr Key StageEnd() const { return {time, stage, ~std::uint64_t{0}, kNobody}; }
  constexpr Key Successor() const { return {time, stage, tie, AgentId{Raw(agent) + 1}}; }
  constexpr Key JustAfter(AgentId target) const { return {time, stage, tie | 1, target}; }
  constexpr Key InLane(Lane lane) const {
    return {time, StageOf(phase()) | std::uint64_t{Raw(lane)} << kLaneShift | depth(), tie, agent};
  }

  constexpr bool SameInstant(const Key& other) const {
    return ((tick() ^ other.tick()) |
            static_cast<std::int64_t>((stage ^ other.stage) >> kPhaseShift)) == 0;
  }
  constexpr bool SameStage(const Key& other) const {
    return tick() == other.tick() && stage == other.stage;
  }

  friend constexpr bool operator==(const Key&, const Key&) = default;
  friend constexpr bool operator<(const Key& a, const Key& b) {
    if (a.tick() != b.tick()) return a.tick() < b.tick();
    if (a.stage != b.stage) return a.stage < b.stage;
    return a.tie != b.tie ? a.tie < b.tie : a.agent < b.agent;
  }
  friend constexpr bool operator<=(const Key& a, const Key& b) { return !(b < a); }
};

// Generates the tie-breaks of the events, and the ids of the agents, that one cycle creates. They
// depend on the cycle's key alone, so a replay generates the same ones, on any worker.
class Lineage {
 public:
  constexpr Lineage() = default;
  constexpr explicit Lineage(const Key& cause)
      : state_(cause.tie ^ Mix(std::bit_cast<std::uint64_t>(cause.time.value) + cause.stage +
                               Raw(cause.agent) * kGoldenRatio)) {}

  // The tie-break depends on the receiving agent. A replay may wake a different agent while the one
  // that the first run woke has yet to be rolled back, and what those two do to a third agent must
  // not share a key.
  constexpr std::uint64_t NextTie(AgentId agent) {
    return Mix((state_ += kGoldenRatio) ^ Raw(agent) * kOddConstant) & ~std::uint64_t{1};
  }
  // The id depends on the kind, so a replay that spawns a different kind of agent gives it a
  // different id.
  constexpr AgentId NextId(std::uint8_t kind) {
    return AgentId{kFirstBornId | Mix(Next() + kind) >> 2};
  }

 private:
  static constexpr std::uint64_t kOddConstant = 0xd1342543de82ef95;

  constexpr std::uint64_t Next() { return Mix(state_ += kGoldenRatio); }

  std::uint64_t state_ = 0;
};

// The key that stands in for a causing cycle when the starting state is created. Each `stream`
// gives independent random numbers.
constexpr Key OriginKey(std::uint64_t seed, std::uint64_t stream = 0) {
  return {Time(0), 0, Mix(Mix(seed + kGoldenRatio) + stream), kNobody};
}

}  // namespace pdesmas::detail
