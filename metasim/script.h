#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/key.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// One cycle of an agent: it computes for `real`, then makes its reads, then its writes.
struct ScriptedCycle {
  Time time;
  Seconds real;
  // An index into Script::accesses.
  std::size_t accesses;
};

struct Accesses {
  std::vector<VariableId> reads;
  std::vector<VariableId> writes;
  // Cycles of one time go by phase, then by rank. Drawn ones are all tied.
  Phase phase{};
  std::uint64_t rank = 0;
};

// All that the agents of one meta-simulation will do, whatever the policy.
struct Script {
  // A deferred write is seen only after its instant. A cycle that reads a mailbox was started by a
  // message.
  enum class Variable : std::uint8_t { kImmediate, kDeferred, kMailbox };

  // By id.
  std::vector<Variable> variables;
  std::vector<Accesses> accesses;
  // Each agent's cycles, in order.
  std::vector<std::vector<ScriptedCycle>> agents;

  const Accesses& AccessesOf(const ScriptedCycle& cycle) const { return accesses[cycle.accesses]; }
  bool IsMailbox(VariableId variable) const {
    return variables[Raw(variable)] == Variable::kMailbox;
  }

  Key KeyOf(std::size_t agent, const ScriptedCycle& cycle) const {
    const Accesses& own = AccessesOf(cycle);
    return {cycle.time, Key::StageOf(own.phase), own.rank, AgentId{agent}};
  }
  Key KeyOfWrite(const Key& cycle, VariableId variable) const {
    const bool deferred = variables[Raw(variable)] == Variable::kDeferred;
    return deferred ? cycle.InLane(Lane::kDeferredWrites) : cycle;
  }

  // What others can expect an agent's next cycle to write, without seeing the future: for a replay
  // what it wrote before, and otherwise what the cycle before it wrote. An agent cannot know of a
  // cycle that a message has yet to start.
  std::span<const VariableId> ExpectedWrites(std::size_t agent, std::size_t next,
                                             bool is_replay) const {
    const std::vector<ScriptedCycle>& cycles = agents[agent];
    if (is_replay) return AccessesOf(cycles[next]).writes;
    const auto is_mailbox = [this](VariableId variable) { return IsMailbox(variable); };
    if (next == 0 || next == cycles.size() ||
        std::ranges::any_of(AccessesOf(cycles[next]).reads, is_mailbox))
      return {};
    return AccessesOf(cycles[next - 1]).writes;
  }
};

}  // namespace pdesmas::detail
