#pragma once

#include <tsl/robin_map.h>

#include "alp/agents/agent_table.h"
#include "alp/events/event_list.h"
#include "alp/output/counters.h"
#include "alp/state_saving/state_saver.h"
#include "clp/clp.h"
#include "core/assertion.h"

namespace pdesmas::detail {

// The history's record of one run of one event. It is followed by a copy of the agent's record from
// before the run, and then by the event's payload if that is large.
struct CycleRecord {
  Event event;
  std::byte* effects = nullptr;
  std::uint32_t effects_size = 0;
  std::uint32_t payload_size : 31 = 0;
  // Whether the model's code ran, as opposed to one of the engine's own actions.
  std::uint32_t counted : 1 = 0;

  AgentRecord& saved() { return *reinterpret_cast<AgentRecord*>(this + 1); }
  Link earlier() { return saved().history; }
  // If false, the saved copy ends where the private state would begin.
  bool has_private_state() const {
    return (event.flags & (Event::kSavedBySaver | Event::kUntouched)) == 0;
  }
  std::size_t saved_size(const RecordLayout& layout) const {
    return has_private_state() ? layout.size : layout.state_offset;
  }
};

// State saving and rollback. Saves each agent's state before its cycle, and rolls agents back one
// at a time. The effects of an undone cycle are not cancelled at once. They await lazy cancellation
// until the cycle has run again, since it often produces the same ones.
class StateLog {
 public:
  // A cycle that has begun. Its link is none if it can never be rolled back.
  struct Open {
    CycleRecord* record;
    Link link;
  };

  StateLog(History& history, AgentTable& agents, EventList& event_list, Clp& clp,
           Throttle& throttle, Counters& counters, MechanismCounts& mechanisms)
      : history_(history),
        agents_(agents),
        event_list_(event_list),
        clp_(clp),
        throttle_(throttle),
        counters_(counters),
        mechanisms_(mechanisms) {}

  // Gives each kind the StateSaver that `saving` asks for. Without this call, every state is
  // copied.
  void UseSavers(const Model& model, const StateSaving& saving, const Thresholds& thresholds,
                 CycleClock& clock);
  // Null for a kind that is copied.
  StateSaver* saver(std::size_t kind) const { return savers_[kind].get(); }
  void NoteGvt(const Key& gvt) { gvt_ = gvt; }
  // While memory is short, adaptive saving takes no snapshots.
  void NoteMemory(bool is_short) { short_of_memory_ = is_short; }
  // Frees what the savers hold for committed cycles.
  void ForgetCommittedStates();
  // Frees what the savers hold. Every cycle must be committed or undone.
  void ForgetSavedStates();

  // Saves the agent's state before a cycle. A `safe` cycle can never be rolled back, so its state
  // goes to a scratch buffer, only in case the attempt is abandoned.
  [[gnu::always_inline]] Open Begin(AgentRecord& agent, const Event& event, bool safe) {
    const RecordLayout& layout = agents_.layout(event.kind);
    if (layout.spec.owns_memory || (event.flags & Event::kLarge) != 0 || savers_[event.kind])
      return BeginSlowPath(agent, event, safe);
    const Open open = Allocate(event, layout.size, safe);
    CopyPadded(open.record->saved().bytes(), agent.bytes(), layout.size);
    return open;
  }
  // Restores the state that Begin saved.
  void Abandon(AgentRecord& agent, const Open& open);
  // Adds a finished cycle to its agent's history, with the effects that a rollback may have to
  // cancel.
  [[gnu::always_inline]] void End(AgentRecord& agent, const Open& open, Bytes effects,
                                  bool counted) {
    CycleRecord& record = *open.record;
    if (open.link == Link::kNone) {
      if (const RecordLayout& layout = agents_.layout(agent); layout.spec.owns_memory)
        DropScratch(layout, record);
      return;
    }
    PDESMAS_ASSERT(Latest(agent) == nullptr || Latest(agent)->event.key < record.event.key,
                   "an agent's keys rise");
    agent.history = open.link;
    record.counted = counted ? 1 : 0;
    if (effects.empty()) return;
    if (effects.size() > kLargestPayload) RefusePayload(effects.size());
    record.effects = history_.Append(record.event.key, effects.size()).data;
    record.effects_size = static_cast<std::uint32_t>(effects.size());
    CopyPadded(record.effects, effects.data(), effects.size());
  }

  CycleRecord* Latest(const AgentRecord& agent) const {
    return history_.Find<CycleRecord>(agent.history);
  }
  // The agent's record, or a saved copy, as it was at the end of `time`. A copy may lack the
  // private state.
  AgentRecord& AsOf(AgentRecord& agent, Time time) const {
    AgentRecord* then = &agent;
    if (history_.cycles() == 0) return agent;
    for (CycleRecord* record = Latest(agent); record != nullptr && record->event.key.time > time;
         record = Latest(*then))
      then = &record->saved();
    return *then;
  }

  // Rolls the agent back: restores its state from before `key`, and returns the events of the
  // undone cycles to the event list. Returns whether it has undone any of the model's cycles.
  bool RollBack(AgentRecord& agent, const Key& key);
  // Rolls an agent back to before a cycle that made a premature read, unless that is already
  // undone.
  bool RollBack(Link cycle);
  bool HasRun(const AgentRecord& agent, const Key& key, std::uint64_t serial) const;
  // Whether the agent's status has changed in a cycle from `gvt` on.
  bool HasUncommittedStatus(const AgentRecord& agent, const Key& gvt) const;

  // Removes and returns the effects of the event's undone run, if any.
  Packets TakeAwaitingCancellation(std::uint64_t serial);
  // The serial numbers of the events whose effects await lazy cancellation.
  std::vector<std::uint64_t> SerialsAwaitingCancellation() const;

 private:
  [[gnu::always_inline]] Open Allocate(const Event& event, std::size_t size, bool safe) {
    size += sizeof(CycleRecord);
    if (safe) {
      mechanisms_.Count(Mechanism::kSafeCycle);
      scratch_.clear();
      return {new (scratch_.Extend(size)) CycleRecord{event}, Link::kNone};
    }
    const History::Slot slot = history_.Append(event.key, size);
    history_.CountCycle();
    return {new (slot.data) CycleRecord{event}, slot.link};
  }
  Open BeginSlowPath(AgentRecord& agent, const Event& event, bool safe);
  std::uint8_t FlagsFor(AgentRecord& agent, const Event& event) const;
  // `changer` is the first of the undone cycles that may have changed the private state, if any.
  void Restore(AgentRecord& agent, CycleRecord& earliest, CycleRecord* changer) const;
  void DropScratch(const RecordLayout& layout, CycleRecord& record) const;
  void PutBack(CycleRecord& record, const RecordLayout& layout);

  History& history_;
  AgentTable& agents_;
  EventList& event_list_;
  Clp& clp_;
  Throttle& throttle_;
  Counters& counters_;
  MechanismCounts& mechanisms_;
  Key gvt_;
  bool short_of_memory_ = false;
  // By kind.
  std::array<StateSize, 256> state_sizes_;
  std::array<std::unique_ptr<StateSaver>, 256> savers_;
  Buffer scratch_;
  tsl::robin_map<std::uint64_t, Packets, IdHash> awaiting_cancellation_;
};

}  // namespace pdesmas::detail
