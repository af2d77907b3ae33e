#include "metasim/simulator.h"

#include <algorithm>
#include <deque>
#include <set>
#include <utility>

#include "throttling/announcements.h"

namespace pdesmas::detail {
namespace {

class Simulator {
 public:
  Simulator(const Script& script, const PolicyFactory& make_policy, Timeline* timeline)
      : script_(script), timeline_(timeline), readers_(script.variables.size()) {
    for (const std::vector<ScriptedCycle>& cycles : script.agents) {
      agents_.push_back({agents_.size(), cycles, make_policy()});
      Begin(agents_.back());
    }
    announces_ = !agents_.empty() && agents_[0].policy->UsesAnnouncements();
    DrawGvt();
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
      DrawGvt();
    }
    score_.elapsed = now_;
    return score_;
  }

 private:
  enum class State : std::uint8_t { kThinking, kAtHorizon, kAwaiting, kHeld, kFinished };

  struct Agent {
    std::size_t index;
    std::span<const ScriptedCycle> cycles;
    std::unique_ptr<Policy> policy;
    // When each cycle up to the current one began.
    std::vector<Seconds> began{};
    std::size_t next = 0;
    // The cycles before this one have all been run at some time.
    std::size_t furthest = 0;
    State state = State::kFinished;
    Seconds since{};
    Seconds due = Seconds::max();
    Seconds rolled_back_at{-1};
    Standing standing{};

    const ScriptedCycle& cycle() const { return cycles[next]; }
    AgentId id() const { return AgentId{index}; }
    WriterId writer() const { return static_cast<WriterId>(index); }
  };

  const Accesses& AccessesOf(const ScriptedCycle& cycle) const { return script_.AccessesOf(cycle); }
  Key KeyOf(const Agent& agent, std::size_t cycle) const {
    return script_.KeyOf(agent.index, agent.cycles[cycle]);
  }
  Time gvt() const { return pending_.empty() ? Time::Never() : pending_.begin()->time; }
  Track* TrackOf(const Agent& agent) const {
    return timeline_ != nullptr ? timeline_->TrackOf(agent.index) : nullptr;
  }
  void DrawGvt() const {
    if (timeline_ != nullptr) timeline_->gvt.MoveTo(now_, gvt());
  }

  // Changes the agent's state, after accounting for any time that it has spent waiting.
  void Enter(Agent& agent, State state, Seconds due = Seconds::max()) {
    if (agent.state == State::kAtHorizon) agent.standing.blocked += now_ - agent.since;
    if (agent.state != State::kThinking && agent.state != State::kFinished) {
      score_.delay += now_ - agent.since;
      if (Track* track = TrackOf(agent)) track->AddHold(now_ - agent.since);
    }
    alarms_.erase({agent.due, agent.index});
    reconsidering_.erase(agent.index);
    agent.state = state;
    agent.since = now_;
    agent.due = due;
    if (due < Seconds::max()) alarms_.emplace(due, agent.index);
    if (state == State::kAtHorizon || state == State::kAwaiting ||
        (state == State::kHeld && agent.policy->Reconsiders()))
      reconsidering_.insert(agent.index);
  }

  void Begin(Agent& agent) {
    agent.began.resize(agent.next);
    agent.began.push_back(now_);
    if (agent.next == agent.cycles.size()) {
      Enter(agent, State::kFinished);
    } else {
      pending_.insert(KeyOf(agent, agent.next));
      Enter(agent, State::kThinking, now_ + agent.cycle().real);
    }
    if (Track* track = TrackOf(agent))
      track->MoveTo(now_, agent.state == State::kFinished ? Time::Never() : agent.cycle().time);
  }

  void MoveTo(Agent& agent, std::size_t cycle) {
    if (agent.state != State::kFinished) pending_.erase(KeyOf(agent, agent.next));
    agent.next = cycle;
    agent.furthest = std::max(agent.furthest, cycle);
    Begin(agent);
    Announce(agent);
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
    for (const VariableId variable : AccessesOf(agent.cycle()).reads)
      readers_[Raw(variable)].insert(agent.index);
    if (watches && AwaitsAnnouncedCycle(agent)) {
      Enter(agent, State::kAwaiting);
    } else if (const Seconds until = watches ? now_ + DelayOf(agent) : now_; until > now_) {
      Enter(agent, State::kHeld, until);
    } else {
      Complete(agent, watches);
    }
  }

  bool AwaitsAnnouncedCycle(const Agent& agent) {
    const Key key = KeyOf(agent, agent.next);
    return announces_ && std::ranges::any_of(AccessesOf(agent.cycle()).reads, [&](VariableId read) {
             return announcements_.AreAwaited(*agent.policy, {agent.id(), read, key.time, now_},
                                              key);
           });
  }

  Seconds DelayOf(const Agent& agent) const {
    const Time time = agent.cycle().time;
    const bool served = agent.state == State::kHeld && !agent.policy->Reconsiders();
    Seconds delay(0);
    const bool after_gvt =
        announces_ ? Precedes(*pending_.begin(), KeyOf(agent, agent.next)) : time > gvt();
    if (served || !after_gvt) return delay;
    for (const VariableId variable : AccessesOf(agent.cycle()).reads)
      delay = std::max(delay, agent.policy->Delay({agent.id(), variable, time, now_}));
    return std::min(delay, kLongestDelay);
  }

  // Calls `tell` with the policy of each other agent that hears of the variable's writes.
  template <class Tell>
  void TellReaders(const Agent& writer, VariableId variable, Tell tell) {
    for (const std::size_t reader : readers_[Raw(variable)]) {
      if (reader != writer.index && UpdateStanding(agents_[reader])) tell(*agents_[reader].policy);
    }
  }

  // Calls `visit` with each variable for which the agent's next cycle is announced, and the key of
  // the write.
  template <class Visit>
  void ForEachAnnounced(const Agent& agent, Visit visit) const {
    if (!announces_) return;
    for (const VariableId variable :
         script_.ExpectedWrites(agent.index, agent.next, agent.next < agent.furthest)) {
      if (!script_.IsMailbox(variable))
        visit(variable, script_.KeyOfWrite(KeyOf(agent, agent.next), variable));
    }
  }

  void Announce(const Agent& agent) {
    ForEachAnnounced(agent, [&](VariableId variable, const Key& write) {
      if (const auto added = announcements_.Add(agent.writer(), variable, write, now_))
        TellReaders(agent, variable, [&](Policy& policy) { policy.OnAnnouncement(*added); });
    });
  }

  void Complete(Agent& agent, bool watches) {
    const ScriptedCycle& cycle = agent.cycle();
    ++agent.standing.executed;
    ++agent.standing.speculated;
    for (const VariableId variable : AccessesOf(cycle).reads) {
      if (watches) agent.policy->OnRead({agent.id(), variable, cycle.time, now_});
    }
    for (const VariableId variable : AccessesOf(cycle).writes) {
      const WriteAccess write{agent.writer(), variable, cycle.time, now_};
      TellReaders(agent, variable, [&](Policy& policy) { policy.OnWrite(write); });
      if (announces_)
        announcements_.NoteWrite(variable, script_.KeyOfWrite(KeyOf(agent, agent.next), variable));
    }
    ForEachAnnounced(agent, [this](VariableId variable, const Key& write) {
      announcements_.NoteNoWrite(variable, write);
    });
    MoveTo(agent, agent.next + 1);
    Propagate(agent, cycle);
  }

  // Rolls back the readers of a cycle's writes, then those of the writes so undone, and so on.
  void Propagate(const Agent& writer, const ScriptedCycle& cycle) {
    changed_.assign(1, {writer.index, &cycle});
    for (; !changed_.empty(); changed_.pop_front()) {
      const auto [source, change] = changed_.front();
      for (const VariableId variable : AccessesOf(*change).writes) {
        const Key written = script_.KeyOfWrite(script_.KeyOf(source, *change), variable);
        for (const std::size_t reader : readers_[Raw(variable)]) {
          if (reader != source) RollBack(agents_[reader], variable, written);
        }
      }
    }
  }

  void RollBack(Agent& agent, VariableId variable, const Key& written) {
    std::size_t first = agent.next;
    for (std::size_t i = agent.next; i > 0 && Precedes(written, KeyOf(agent, i - 1)); --i) {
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
    ForEachAnnounced(agent, [this](VariableId announced, const Key& write) {
      announcements_.Withdraw(announced, write);
    });
    const Time reached = agent.cycles[std::min(agent.next, agent.cycles.size() - 1)].time;
    MoveTo(agent, first);
    if (Track* track = TrackOf(agent)) track->RollBack(now_, reached, agent.cycle().time);
  }

  // Keeps a policy that says "for ever" from overflowing the clock.
  static constexpr Seconds kLongestDelay{1e9};

  const Script& script_;
  Timeline* timeline_;
  std::vector<Agent> agents_;
  Seconds now_{};
  Score score_;
  // Agents by the real time of their next step, and the keys of their next cycles.
  std::set<std::pair<Seconds, std::size_t>> alarms_;
  std::set<Key> pending_;
  // Waiting agents that decide again whenever a cycle completes or is rolled back, which sets
  // `changed_since_decision_`.
  std::set<std::size_t> reconsidering_;
  bool changed_since_decision_ = false;
  // By variable: the agents that have asked to read it, and so hear of its writes.
  std::vector<std::set<std::size_t>> readers_;
  std::deque<std::pair<std::size_t, const ScriptedCycle*>> changed_;
  // Every agent knows of an announcement at once, as it knows of GVT.
  bool announces_ = false;
  Announcements announcements_;
};

}  // namespace

Score Simulate(const Script& script, const PolicyFactory& make_policy, Timeline* timeline) {
  return Simulator(script, make_policy, timeline).Run();
}

}  // namespace pdesmas::detail
