#include <algorithm>
#include <queue>

#include "metasim/simulator.h"
#include "throttling/announcements.h"

namespace pdesmas::detail {
namespace {

struct TimedCycle {
  const ScriptedCycle* cycle;
  Key key;
  // When its agent is done with the cycle before, and with this one.
  Seconds start{};
  Seconds end{};

  Seconds held() const { return end - (start + cycle->real); }
};

struct TimedWrite {
  Key key;
  VariableId variable;
  const TimedCycle* by;
};

std::vector<TimedCycle> CyclesInOrder(const Script& script) {
  std::vector<TimedCycle> cycles;
  for (std::size_t agent = 0; agent < script.agents.size(); ++agent) {
    for (const ScriptedCycle& cycle : script.agents[agent])
      cycles.push_back({&cycle, script.KeyOf(agent, cycle)});
  }
  std::ranges::stable_sort(cycles, Precedes, &TimedCycle::key);
  return cycles;
}

// Nothing is ever undone, so one pass in key order finds when each cycle ends.
void FindTimes(const Script& script, std::vector<TimedCycle>& cycles) {
  const auto later = [](const TimedWrite& a, const TimedWrite& b) { return b.key < a.key; };
  std::priority_queue<TimedWrite, std::vector<TimedWrite>, decltype(later)> unseen;
  std::vector<Seconds> free_at(script.agents.size());
  std::vector<Seconds> written_at(script.variables.size());
  for (TimedCycle& timed : cycles) {
    for (; !unseen.empty() && Precedes(unseen.top().key, timed.key); unseen.pop()) {
      Seconds& written = written_at[Raw(unseen.top().variable)];
      written = std::max(written, unseen.top().by->end);
    }
    const Accesses& accesses = script.AccessesOf(*timed.cycle);
    timed.start = free_at[Raw(timed.key.agent)];
    timed.end = timed.start + timed.cycle->real;
    for (const VariableId variable : accesses.reads)
      timed.end = std::max(timed.end, written_at[Raw(variable)]);
    free_at[Raw(timed.key.agent)] = timed.end;
    for (const VariableId variable : accesses.writes)
      unseen.push({script.KeyOfWrite(timed.key, variable), variable, &timed});
  }
}

// GVT reaches a cycle when all those before it have ended.
void Draw(const std::vector<TimedCycle>& cycles, Timeline& timeline) {
  Seconds all_ended{};
  std::vector<Seconds> ended(timeline.agents.size());
  for (const TimedCycle& timed : cycles) {
    timeline.gvt.MoveTo(all_ended, timed.key.time);
    all_ended = std::max(all_ended, timed.end);
    if (Track* track = timeline.TrackOf(Raw(timed.key.agent))) {
      track->MoveTo(timed.start, timed.key.time);
      track->AddHold(timed.held());
      ended[Raw(timed.key.agent)] = timed.end;
    }
  }
  timeline.gvt.MoveTo(all_ended, Time::Never());
  for (std::size_t i = 0; i < ended.size(); ++i) timeline.agents[i].MoveTo(ended[i], Time::Never());
}

}  // namespace

Score SimulateClairvoyant(const Script& script, Timeline* timeline) {
  std::vector<TimedCycle> cycles = CyclesInOrder(script);
  FindTimes(script, cycles);
  if (timeline != nullptr) Draw(cycles, *timeline);
  Score score;
  for (const TimedCycle& timed : cycles) {
    score.delay += timed.held();
    score.elapsed = std::max(score.elapsed, timed.end);
  }
  return score;
}

}  // namespace pdesmas::detail
