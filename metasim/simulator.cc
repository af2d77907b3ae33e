#include "metasim/simulator.h"

#include <algorithm>
#include <deque>
#include <set>
#include <utility>

namespace pdesmas::detail {
namespace {

class Simulator {
 public:
  Simulator(const Script& script, const PolicyFactory& make_policy)
      : script_(script), readers_(script.variables) {
    for (const std::vector<ScriptedCycle>& cycles : script.agents) {
      agents_.push_back({agents_.size(), cycles, make_policy()});
      Begin(agents_.back());
    }
  }

  Score Run() {
    while (!alarms_.empty()) {
      const auto [due, index] = *alarms_.begin();
      now_ = due;
      Agent& agent = agents_[index];
      if (agent.state == State::kThinking) agent.standing.busy += agent.cycle().real;
      Decide(agent);
      // An agent that proceeds may write or advance GVT, so the waiting agents decide again.
      while (std::exchange(changed_since_decision_, false)) {
        for (const std::size_t other : std::vector(reconsidering_.begin(), reconsidering_.end())) {
          if (reconsidering_.contains(other)) Decide(agents_[other]);
        }
      }
    }
    score_.elapsed = now_;
    return score_;
  }

 private:
  enum class State : std::uint8_t { kThinking, kAtHorizon, kHeld, kFinished };

  struct Agent {
    std::size_t index;
    std::span<const ScriptedCycle> cycles;
    std::unique_ptr<Policy> policy;
    // When each cycle up to the current one began.
    std::vector<Seconds> began{};
    std::size_t next = 0;
    State state = State::kFinished;
    Seconds since{};
    Seconds due = Seconds::max();
    Seconds rolled_back_at{-1};
    Standing standing{};

    const ScriptedCycle& cycle() const { return cycles[next]; }
    AgentId id() const { return AgentId{index}; }
  };

  const Accesses& AccessesOf(const ScriptedCycle& cycle) const {
    return script_.accesses[cycle.accesses];
  }
  Time gvt() const { return pending_.empty() ? Time::Never() : pending_.begin()->first; }

  // Changes the agent's state, after accounting for any time that it has spent waiting.
  void Enter(Agent& agent, State state, Seconds due = Seconds::max()) {
    if (agent.state == State::kAtHorizon) agent.standing.blocked += now_ - agent.since;
    if (agent.state == State::kAtHorizon || agent.state == State::kHeld)
      score_.delay += now_ - agent.since;
    alarms_.erase({agent.due, agent.index});
    reconsidering_.erase(agent.index);
    agent.state = state;
    agent.since = now_;
    agent.due = due;
    if (due < Seconds::max()) alarms_.emplace(due, agent.index);
    if (state == State::kAtHorizon || (state == State::kHeld && agent.policy->Reconsiders()))
      reconsidering_.insert(agent.index);
  }

  void Begin(Agent& agent) {
    agent.began.resize(agent.next);
    agent.began.push_back(now_);
    if (agent.next == agent.cycles.size()) {
      Enter(agent, State::kFinished);
    } else {
      pending_.emplace(agent.cycle().time, agent.index);
      Enter(agent, State::kThinking, now_ + agent.cycle().real);
    }
  }

  void MoveTo(Agent& agent, std::size_t cycle) {
    if (agent.state != State::kFinished) pending_.erase({agent.cycle().time, agent.index});
    agent.next = cycle;
    Begin(agent);
    changed_since_decision_ = true;
  }

  // Gives the agent's policy the current Standing. Returns whether the policy watches accesses.
  bool UpdateStanding(Agent& agent) {
    if (agent.state == State::kAtHorizon) Enter(agent, State::kAtHorizon);
    agent.standing.gvt = gvt();
    agent.standing.now = now_;
    agent.policy->OnStanding(agent.standing);
    return agent.policy->WatchesAccesses();
  }

  // Completes the agent's cycle or makes it wait, as its policy says. The cycle's computation is
  // over.
  void Decide(Agent& agent) {
    const bool watches = UpdateStanding(agent);
    const Time time = agent.cycle().time;
    if (time > gvt() && time > agent.policy->Horizon()) {
      Enter(agent, State::kAtHorizon);
      return;
    }
    Seconds delay(0);
    const bool served = agent.state == State::kHeld && !agent.policy->Reconsiders();
    for (const VariableId variable : AccessesOf(agent.cycle()).reads) {
      readers_[Raw(variable)].insert(agent.index);
      if (watches && !served && time > gvt())
        delay = std::max(delay, agent.policy->Delay({agent.id(), variable, time, now_}));
    }
    if (const Seconds until = now_ + std::min(delay, kLongestDelay); until > now_) {
      Enter(agent, State::kHeld, until);
    } else {
      Complete(agent, watches);
    }
  }

  void Complete(Agent& agent, bool watches) {
    const ScriptedCycle& cycle = agent.cycle();
    ++agent.standing.executed;
    ++agent.standing.speculated;
    for (const VariableId variable : AccessesOf(cycle).reads) {
      if (watches) agent.policy->OnRead({agent.id(), variable, cycle.time, now_});
    }
    for (const VariableId variable : AccessesOf(cycle).writes) {
      for (const std::size_t reader : readers_[Raw(variable)]) {
        if (reader == agent.index || !UpdateStanding(agents_[reader])) continue;
        agents_[reader].policy->OnWrite(
            {static_cast<WriterId>(agent.index), variable, cycle.time, now_});
      }
    }
    MoveTo(agent, agent.next + 1);
    Propagate(agent, cycle);
  }

  // Rolls back the readers of a cycle's writes, then those of the writes so undone, and so on.
  void Propagate(const Agent& writer, const ScriptedCycle& cycle) {
    changed_.assign(1, {writer.index, &cycle});
    for (; !changed_.empty(); changed_.pop_front()) {
      const auto [source, change] = changed_.front();
      for (const VariableId variable : AccessesOf(*change).writes) {
        for (const std::size_t reader : readers_[Raw(variable)]) {
          if (reader != source) RollBack(agents_[reader], variable, change->time);
        }
      }
    }
  }

  void RollBack(Agent& agent, VariableId variable, Time written) {
    std::size_t first = agent.next;
    for (std::size_t i = agent.next; i > 0 && agent.cycles[i - 1].time > written; --i) {
      if (std::ranges::count(AccessesOf(agent.cycles[i - 1]).reads, variable) > 0) first = i - 1;
    }
    if (first == agent.next) return;
    for (std::size_t i = first; i < agent.next; ++i)
      changed_.emplace_back(agent.index, &agent.cycles[i]);
    agent.standing.replayed += agent.next - first;
    score_.replayed += agent.next - first;
    // If one write rolls an agent back in several steps, that counts as one rollback.
    const bool again = agent.state == State::kThinking && agent.rolled_back_at == now_;
    score_.rollbacks += again ? 0 : 1;
    agent.rolled_back_at = now_;
    const Seconds stopped = agent.state == State::kFinished ? agent.since : now_;
    if (agent.policy->WatchesAccesses()) {
      agent.policy->OnRollback(
          {agent.id(), agent.cycles[first].time, now_, stopped - agent.began[first]});
    }
    MoveTo(agent, first);
  }

  // Keeps a policy that says "for ever" from overflowing the clock.
  static constexpr Seconds kLongestDelay{1e9};

  const Script& script_;
  std::vector<Agent> agents_;
  Seconds now_{};
  Score score_;
  // Agents by the real time of their next step, and by the virtual time of their next cycle.
  std::set<std::pair<Seconds, std::size_t>> alarms_;
  std::set<std::pair<Time, std::size_t>> pending_;
  // Waiting agents that decide again whenever a cycle completes or is rolled back, which sets
  // `changed_since_decision_`.
  std::set<std::size_t> reconsidering_;
  bool changed_since_decision_ = false;
  // By variable: the agents that have asked to read it, and so hear of its writes.
  std::vector<std::set<std::size_t>> readers_;
  std::deque<std::pair<std::size_t, const ScriptedCycle*>> changed_;
};

}  // namespace

Score Simulate(const Script& script, const PolicyFactory& make_policy) {
  return Simulator(script, make_policy).Run();
}

}  // namespace pdesmas::detail
