#include "alp/rollback/state_log.h"

#include "api/model.h"

namespace pdesmas::detail {
namespace {

void CopyRecord(const RecordLayout& layout, AgentRecord& to, AgentRecord& from) {
  if (layout.owns_memory(from)) {
    layout.spec.copy(layout.state(to), layout.state(from));
    CopyPadded(to.bytes(), from.bytes(), layout.state_offset);
  } else {
    CopyPadded(to.bytes(), from.bytes(), layout.size);
  }
}

}  // namespace

void StateLog::UseSavers(const Model& model, const StateSaving& saving,
                         const Thresholds& thresholds, CycleClock& clock) {
  for (std::size_t kind = 0; kind < model.definition().kinds.size(); ++kind)
    savers_[kind] = StateSaver::For({model, agents_.layout(kind), gvt_, state_sizes_[kind],
                                     short_of_memory_, thresholds, clock, mechanisms_},
                                    saving);
}

void StateLog::ForgetCommittedStates() {
  for (const auto& saver : savers_) {
    if (saver) saver->ForgetCommitted();
  }
}

void StateLog::ForgetSavedStates() {
  PDESMAS_ASSERT(awaiting_cancellation_.empty(),
                 "no effect awaits lazy cancellation when the history is freed");
  for (const auto& saver : savers_) {
    if (saver) saver->ForgetAll();
  }
}

std::uint8_t StateLog::FlagsFor(AgentRecord& agent, const Event& event) const {
  StateSaver* saver = savers_[event.kind].get();
  if (saver == nullptr || !agent.has_state()) return 0;
  if (event.action < Raw(Action::kWake) || !agent.alive()) return Event::kUntouched;
  return saver->SavesNextCycle(agent) ? Event::kSavedBySaver : 0;
}

[[gnu::noinline]] StateLog::Open StateLog::BeginSlowPath(AgentRecord& agent, const Event& event,
                                                         bool safe) {
  const RecordLayout& layout = agents_.layout(event.kind);
  const Bytes payload =
      !safe && (event.flags & Event::kLarge) != 0 ? event_list_.payloads().Of(event) : Bytes();
  StateSize& state_size = state_sizes_[event.kind];
  if (agent.has_state()) state_size.NoteCycle(layout.spec, layout.state(agent));
  const std::uint8_t flags = FlagsFor(agent, event);
  const std::size_t size = flags == 0 ? layout.size : layout.state_offset;
  const Open open = Allocate(event, size + Padded(payload.size()), safe);
  CycleRecord& record = *open.record;
  record.event.flags |= flags;
  if (flags == 0) {
    CopyRecord(layout, record.saved(), agent);
    if (!safe && layout.owns_memory(agent))
      history_.DestroyWhenFreed(layout.spec.destroy, layout.state(record.saved()),
                                state_size.bytes());
  } else {
    CopyPadded(record.saved().bytes(), agent.bytes(), size);
  }
  record.payload_size = static_cast<std::uint32_t>(payload.size());
  if (!payload.empty()) CopyBytes(record.saved().bytes() + size, payload);
  return open;
}

[[gnu::noinline]] void StateLog::DropScratch(const RecordLayout& layout,
                                             CycleRecord& record) const {
  if (record.has_private_state() && layout.owns_memory(record.saved()))
    layout.spec.destroy(layout.state(record.saved()));
}

void StateLog::Abandon(AgentRecord& agent, const Open& open) {
  open.record->event.flags |= Event::kUndone;
  Restore(agent, *open.record,
          (open.record->event.flags & Event::kUntouched) == 0 ? open.record : nullptr);
  if (open.link == Link::kNone) DropScratch(agents_.layout(agent), *open.record);
}

void StateLog::Restore(AgentRecord& agent, CycleRecord& earliest, CycleRecord* changer) const {
  const RecordLayout& layout = agents_.layout(agent);
  StateSaver* saver = savers_[earliest.event.kind].get();
  if (changer != nullptr && changer->has_private_state()) {
    if (layout.owns_memory(agent)) layout.spec.destroy(layout.state(agent));
    agent.status = AgentRecord::Status::kUnborn;  // in case the copy throws
    CopyRecord(layout, agent, changer->saved());
    mechanisms_.Count(Mechanism::kRestoreFromCopy);
    if (saver == nullptr) return;
    saver->Forget(agent, changer->event.key);
  } else if (changer != nullptr) {
    saver->Undo(agent, changer->event.key);
  }
  CopyPadded(agent.bytes(), earliest.saved().bytes(), layout.state_offset);
}

// Returns an undone cycle's event to the event list. Its effects await lazy cancellation.
void StateLog::PutBack(CycleRecord& record, const RecordLayout& layout) {
  Event event = record.event;
  record.event.flags |= Event::kUndone;
  event.flags = 0;
  if (record.payload_size > 0) {
    event_list_.payloads().Attach(
        event, {record.saved().bytes() + record.saved_size(layout), record.payload_size});
  }
  if (record.effects_size > 0) {
    event.flags |= Event::kReplay;
    PDESMAS_ASSERT(!awaiting_cancellation_.contains(event.serial),
                   "at most one run of an event awaits lazy cancellation");
    awaiting_cancellation_.emplace(event.serial, Packets(record.effects, record.effects_size));
  }
  event_list_.PutBack(event);
}

[[gnu::noinline]] bool StateLog::RollBack(AgentRecord& agent, const Key& key) {
  CycleRecord* earliest = nullptr;
  CycleRecord* changer = nullptr;
  std::uint64_t cycles = 0;
  for (CycleRecord* record = Latest(agent); record != nullptr && key <= record->event.key;
       record = history_.Find<CycleRecord>(record->earlier())) {
    PDESMAS_ASSERT(gvt_ <= record->event.key, "a committed cycle is never rolled back");
    PDESMAS_ASSERT((record->event.flags & Event::kUndone) == 0, "a cycle is undone only once");
    PutBack(*record, agents_.layout(agent));
    cycles += record->counted;
    earliest = record;
    if ((record->event.flags & Event::kUntouched) == 0) changer = record;
  }
  if (earliest == nullptr) return false;
  Restore(agent, *earliest, changer);
  if (cycles == 0) return false;
  counters_.replayed += cycles;
  ++counters_.rollbacks;
  if (throttle_.watching()) throttle_.ReportRollback(earliest->event.key, cycles);
  // Otherwise each replay would be a straggler for the next, and a cascade need never end.
  if (clp_.announcing() && clp_.AnnounceReplay({earliest->effects, earliest->effects_size}))
    mechanisms_.Count(Mechanism::kReplayAnnounced);
  return true;
}

bool StateLog::RollBack(Link cycle) {
  const Event& event = history_.Find<CycleRecord>(cycle)->event;
  return (event.flags & Event::kUndone) == 0 &&
         RollBack(agents_.At(event.kind, event.slot), event.key);
}

bool StateLog::HasRun(const AgentRecord& agent, const Key& key, std::uint64_t serial) const {
  for (CycleRecord* record = Latest(agent); record != nullptr && key <= record->event.key;
       record = history_.Find<CycleRecord>(record->earlier())) {
    if (record->event.serial == serial) return true;
  }
  return false;
}

bool StateLog::HasUncommittedStatus(const AgentRecord& agent, const Key& gvt) const {
  for (CycleRecord* record = Latest(agent); record != nullptr && gvt <= record->event.key;
       record = history_.Find<CycleRecord>(record->earlier())) {
    if (record->saved().status != agent.status) return true;
  }
  return false;
}

std::vector<std::uint64_t> StateLog::SerialsAwaitingCancellation() const {
  std::vector<std::uint64_t> serials;
  serials.reserve(awaiting_cancellation_.size());
  for (const auto& [serial, effects] : awaiting_cancellation_) serials.push_back(serial);
  return serials;
}

[[gnu::noinline]] Packets StateLog::TakeAwaitingCancellation(std::uint64_t serial) {
  const auto found = awaiting_cancellation_.find(serial);
  if (found == awaiting_cancellation_.end()) return {};
  const Packets effects = found->second;
  awaiting_cancellation_.erase(found);
  return effects;
}

}  // namespace pdesmas::detail
