#pragma once

#include <cstdint>
#include <span>
#include <vector>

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
};

// All that the agents of one meta-simulation will do, whatever the policy.
struct Script {
  // Variables count from 0.
  std::size_t variables = 0;
  std::vector<Accesses> accesses;
  // Each agent's cycles, in order of time.
  std::vector<std::vector<ScriptedCycle>> agents;
};

}  // namespace pdesmas::detail
