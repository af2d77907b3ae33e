#include <algorithm>

#include "metasim/simulator.h"

namespace pdesmas::detail {

// Nothing is ever undone, so one pass in order of virtual time finds when each cycle ends.
Score SimulateClairvoyant(const Script& script) {
  struct Turn {
    const ScriptedCycle* cycle;
    std::size_t agent;
    Seconds end{};
  };
  std::vector<Turn> turns;
  for (std::size_t agent = 0; agent < script.agents.size(); ++agent) {
    for (const ScriptedCycle& cycle : script.agents[agent]) turns.push_back({&cycle, agent});
  }
  std::ranges::stable_sort(turns, {}, [](const Turn& turn) { return turn.cycle->time; });

  Score score;
  std::vector<Seconds> free_at(script.agents.size());
  std::vector<Seconds> written_at(script.variables);
  auto unpublished = turns.begin();
  for (Turn& turn : turns) {
    for (; unpublished->cycle->time < turn.cycle->time; ++unpublished) {
      for (const VariableId variable : script.accesses[unpublished->cycle->accesses].writes) {
        written_at[Raw(variable)] = std::max(written_at[Raw(variable)], unpublished->end);
      }
    }
    const Seconds ready = turn.end = free_at[turn.agent] + turn.cycle->real;
    for (const VariableId variable : script.accesses[turn.cycle->accesses].reads)
      turn.end = std::max(turn.end, written_at[Raw(variable)]);
    free_at[turn.agent] = turn.end;
    score.delay += turn.end - ready;
    score.elapsed = std::max(score.elapsed, turn.end);
  }
  return score;
}

}  // namespace pdesmas::detail
