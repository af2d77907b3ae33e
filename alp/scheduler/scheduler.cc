#include "alp/scheduler/scheduler.h"

#include "alp/population/migration.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

[[noreturn, gnu::noinline]] void RefuseKey(const Key& key) {
  throw ModelError("two cycles of agent " + std::to_string(Raw(key.agent)) + " at time " +
                   FormatNumber(key.time.value) + " drew the same tie-break; use another seed");
}

[[gnu::always_inline]] inline void RefuseRepeatedKey(const Key& key, const Key& previous) {
  if (key.tie == previous.tie && key == previous) RefuseKey(key);
}

// A migration happens after GVT has passed the time of its pause, and its packets are keyed at the
// end of that time. A density notice changes no state, and has its receiver's id in another's key.
bool MayPrecedeGvt(const Packet& packet) {
  return packet.key == Key::EndOf(packet.key.time) || packet.type == PacketType::kDensityNotice;
}

}  // namespace

// Flushes the deferred writes that are due, and returns the next event that may run, or null. A
// worker that must wait anyway keeps its deferred writes until GVT reaches them, as they are then
// final and need no undo records. Flushing can roll agents back, and so change the next event.
[[gnu::noinline]] const Event* Scheduler::FlushBefore(Time limit) {
  while (true) {
    const Event* event = worker_.event_list.Top();
    if (event != nullptr && !MayRun(*event, limit)) event = nullptr;
    const Key& deferred = worker_.clp.deferred_from();
    if (event != nullptr ? event->key < deferred : deferred.time == Time::Never()) return event;
    const bool unseen = latest_run_ < deferred;
    const bool final =
        worker_.plan.execution == Execution::kSequential || (unseen && deferred <= gvt_.key);
    if (event == nullptr && unseen && !final && deferred.SameInstant(gvt_.key)) return nullptr;
    worker_.clp.FlushDeferred(final);
    RollBackPremature();
  }
}

[[gnu::always_inline]] inline const Event* Scheduler::NextEvent(Time limit) {
  const Event* event = worker_.event_list.Top();
  if (event != nullptr && MayRun(*event, limit) && event->key < worker_.clp.deferred_from())
    return event;
  return FlushBefore(limit);
}

[[gnu::flatten]] std::size_t Scheduler::RunSequentially(std::size_t most, Time limit) {
  prefetcher_.Plan();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr; ++taken) {
    const Event event = *next;
    worker_.event_list.Pop();
    prefetcher_.Step();
    if (AgentRecord* agent = worker_.agents.Find(event.kind, event.slot, event.key.agent)) {
      RefuseRepeatedKey(event.key, irreversible_.key);
      irreversible_.key = event.key;
      irreversible_.think_done = false;
      worker_.counters.executed +=
          worker_.cycle.Run(*agent, event, worker_.event_list.payloads().Of(event), irreversible_);
      if (worker_.cycle.effects().any_unposted())
        worker_.router.PostAll(worker_.cycle.effects(), {});
      const bool died = agent->status == AgentRecord::Status::kDead;
      key_check_.OnRunWithoutHistory(event.key, died);
      if (died) worker_.agents.Free(*agent);
    }
    worker_.event_list.payloads().Release(event);
  }
  return taken;
}

[[gnu::always_inline]] inline bool Scheduler::IsAtGvt(const Event& event) const {
  if (!gvt_.settled) return false;
  return order_ == RunOrder::kByPlace ? event.key.SameStage(gvt_.key) : event.key == gvt_.key;
}

[[gnu::always_inline]] inline void Scheduler::RunIrreversibly(const Event& event) {
  AgentRecord* agent = worker_.agents.Find(event.kind, event.slot, event.key.agent);
  if (agent == nullptr) return;
  PDESMAS_ASSERT(gvt_.key <= event.key, "nothing runs before GVT");
  RefuseRepeatedKey(event.key, irreversible_.key);
  irreversible_.key = event.key;
  irreversible_.think_done = false;
  latest_run_.time = std::max(latest_run_.time, event.key.time);
  const bool was_alive = agent->status == AgentRecord::Status::kAlive;
  worker_.counters.executed +=
      worker_.cycle.Run(*agent, event, worker_.event_list.payloads().Of(event), irreversible_);
  if (worker_.cycle.effects().any_unposted()) worker_.router.PostAll(worker_.cycle.effects(), {});
  key_check_.OnRunWithoutHistory(event.key, agent->status == AgentRecord::Status::kDead);
  if (was_alive && agent->status != AgentRecord::Status::kAlive)
    worker_.registry.NoteDeath(*agent, event.key);
}

[[gnu::flatten]] Progress Scheduler::RunInWindow(std::size_t most, Time limit, Time bound) {
  prefetcher_.Plan();
  const bool followed = lookahead_->follows_events();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr; ++taken) {
    const Event event = *next;
    if (event.key.time >= bound && !IsAtGvt(event)) break;
    worker_.event_list.Pop();
    prefetcher_.Step();
    if (followed) lookahead_->OnRun(event);
    RunIrreversibly(event);
    worker_.event_list.payloads().Release(event);
  }
  if (taken == most) return {taken, false};
  return {taken + ForwardEvents(limit), true};
}

// Runs the events beyond the window that no message can precede. Each stays in the event list,
// marked as cancelled.
[[gnu::noinline]] std::size_t Scheduler::ForwardEvents(Time limit) {
  std::size_t taken = 0;
  for (std::vector<Event> events; !(events = lookahead_->Forwardable(limit)).empty();
       taken += events.size()) {
    for (const Event& event : events) {
      lookahead_->OnRun(event);
      RunIrreversibly(event);
      worker_.event_list.Cancel(event.serial);
      worker_.mechanisms.Count(Mechanism::kEventForwarding);
    }
  }
  return taken;
}

Progress Scheduler::RunOptimistically(std::size_t most, Time limit, std::uint64_t cap,
                                      const Turn& turn) {
  const bool usual = !worker_.time_account.sampling() && turn.phases.empty();
  return usual ? RunSlice<true>(most, limit, cap, turn) : RunSlice<false>(most, limit, cap, turn);
}

template <bool kUsual>
Progress Scheduler::RunSlice(std::size_t most, Time limit, std::uint64_t cap, const Turn& turn) {
  prefetcher_.Plan();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr; ++taken) {
    const Event event = *next;
    const bool at_gvt = IsAtGvt(event);
    if (!at_gvt && (worker_.history.weight() >= cap || (!kUsual && turn.Excludes(event.key))))
      break;
    worker_.event_list.Pop();
    prefetcher_.Step();
    if (worker_.parking.Join(event)) continue;
    if (AgentRecord* agent = worker_.agents.Find(event.kind, event.slot, event.key.agent)) {
      // In a stage that runs out of key order, a birth may come up before the replay of its parent,
      // which may cancel it. So it is not safe even at GVT.
      const bool unsure = order_ == RunOrder::kByPlace && event.action == Raw(Action::kBirth) &&
                          worker_.plan.execution == Execution::kOptimistic;
      latest_agent_ = agent;
      if (!RunSpeculatively<kUsual>(*agent, event, at_gvt && !unsure && !forces_rollbacks_))
        most = taken + 1;
    } else {
      worker_.router.CancelAll(worker_.state_log.TakeAwaitingCancellation(event.serial));
      worker_.event_list.payloads().Release(event);
    }
    if (!worker_.clp.premature().empty()) RollBackPremature();
  }
  Counters& counters = worker_.counters;
  counters.peak_history = std::max(counters.peak_history, worker_.history.cycles());
  return {taken, taken < most};
}

// With no later event to run, deferred writes wait until GVT reaches them and they are final.
Progress Scheduler::RunAtGvt(std::size_t most, Time limit) {
  return RunOptimistically(most, std::min(limit, gvt_.key.time), 0);
}

// For the throttle, handling a message counts as a read of the agent's mailbox.
[[gnu::always_inline]] inline bool Scheduler::Attempt(AgentRecord& agent, const Event& event,
                                                      const CycleRecord& record, Reading& reading) {
  if (worker_.throttle.watching() && event.action >= Raw(Action::kFirstMessage) &&
      worker_.throttle.Holds(reading, Throttle::MailboxOf(event.key.agent))) {
    worker_.cycle.effects().clear();
    return false;
  }
  const Bytes payload = worker_.event_list.payloads().Of(event);
  if ((record.event.flags & Event::kSavedBySaver) != 0) [[unlikely]] {
    return worker_.cycle.RunThrough(*worker_.state_log.saver(event.kind), agent, event, payload,
                                    reading);
  }
  return worker_.cycle.Run(agent, event, payload, reading);
}

// Undoes an abandoned attempt, and keeps its event for another try.
[[gnu::noinline]] void Scheduler::SetAside(AgentRecord& agent, Event event,
                                           const StateLog::Open& open, const Reading& reading) {
  worker_.state_log.Abandon(agent, open);
  worker_.router.CancelPosted(worker_.cycle.effects().packets());
  if (reading.think_done) event.flags |= Event::kThinkDone;
  agent.think_still_valid = reading.think_done;
  worker_.parking.Park(event, reading);
  // A Think is not repeated, so its time has not been lost.
  if (reading.think_done) worker_.time_account.ChargeCycles(worker_.counters.executed);
  worker_.time_account.ChargeAbandoned(worker_.counters.executed);
}

template <bool kUsual>
[[gnu::always_inline]] inline StateLog::Open Scheduler::SaveState(AgentRecord& agent,
                                                                  const Event& event, bool safe) {
  const TimeAccount::KeepingHistory keeping(worker_.time_account, !kUsual);
  return worker_.state_log.Begin(agent, event, safe);
}

// Posts a finished cycle's effects, with lazy cancellation, and adds them to its history.
template <bool kUsual>
[[gnu::always_inline]] inline void Scheduler::Finish(AgentRecord& agent, const Event& event,
                                                     const StateLog::Open& open, bool counted) {
  Effects& effects = worker_.cycle.effects();
  if (const bool replay = (event.flags & Event::kReplay) != 0; replay || effects.any_unposted()) {
    worker_.router.PostAll(
        effects, replay ? worker_.state_log.TakeAwaitingCancellation(event.serial) : Packets());
    if (worker_.plan.uses_affinity && worker_.agents.layout(agent).space == nullptr)
      UpdateAffinity(worker_, agent, effects.packets());
  }
  const TimeAccount::KeepingHistory keeping(worker_.time_account, !kUsual);
  worker_.state_log.End(agent, open, effects.bytes(), counted);
}

// One step of Time Warp: rolls the agent back if the event is a straggler, saves its state, runs
// the cycle, and posts the effects with lazy cancellation.
template <bool kUsual>
[[gnu::always_inline]] inline bool Scheduler::RunSpeculatively(AgentRecord& agent,
                                                               const Event& event, bool safe) {
  PDESMAS_ASSERT(gvt_.key <= event.key, "nothing runs before GVT");
  key_check_.OnRun(event.key);
  if (latest_run_ < event.key) {
    latest_run_ = event.key;
  } else if (const CycleRecord* latest = worker_.state_log.Latest(agent)) {
    RefuseRepeatedKey(event.key, latest->event.key);
    worker_.state_log.RollBack(agent, event.key);  // if the event is before the agent's LVT
  }
  const bool was_alive = agent.status == AgentRecord::Status::kAlive;
  const StateLog::Open open = SaveState<kUsual>(agent, event, safe);
  const bool may_be_held = event.key.time > gvt_.key.time && (event.flags & Event::kWasHeld) == 0;
  Reading reading{event.key, open.link, may_be_held,
                  (event.flags & Event::kThinkDone) != 0 && agent.think_still_valid};
  const bool counted = Attempt(agent, event, *open.record, reading);
  if (reading.wait != Reading::Wait::kNone) {
    SetAside(agent, event, open, reading);
    return reading.wait != Reading::Wait::kForPackets;
  }
  agent.think_still_valid = false;
  if (safe) {
    RefuseRepeatedKey(event.key, last_safe_);
    last_safe_ = event.key;
    key_check_.OnRunWithoutHistory(event.key, agent.status == AgentRecord::Status::kDead);
  }
  Finish<kUsual>(agent, event, open, counted);
  worker_.event_list.payloads().Release(event);
  worker_.counters.executed += counted;
  speculated_ += counted && !safe;
  if (agent.status == AgentRecord::Status::kAlive) {
    misplaced_cycles_ += IsMisplaced(worker_, agent);
  } else if (was_alive) {
    worker_.registry.NoteDeath(agent, event.key);
  }
  if (forces_rollbacks_ && counted && (event.flags & Event::kReplay) == 0)
    worker_.state_log.RollBack(agent, event.key);
  return true;
}

// Rolls back the agents whose reads a straggler write or an anti-write has made premature.
[[gnu::noinline]] void Scheduler::RollBackPremature() {
  std::vector<PrematureRead>& premature = worker_.clp.premature();
  for (const auto [cycle, store] : premature)
    worker_.clp.partition()[store].contention.rollbacks += worker_.state_log.RollBack(cycle);
  premature.clear();
}

void Scheduler::RollBackAllAfter(const Key& key) {
  const Key first = key.agent == kNobody ? key : key.Successor();
  worker_.parking.ReleaseAll();
  worker_.agents.ForEach([&](AgentRecord& agent) {
    worker_.counters.artificial_rollbacks += worker_.state_log.RollBack(agent, first);
  });
  // These effects may not wait for a replay, so they are cancelled now (aggressive cancellation).
  // Cancelling one event's effects may take others off the list.
  for (const std::uint64_t serial : worker_.state_log.SerialsAwaitingCancellation())
    worker_.router.CancelAll(worker_.state_log.TakeAwaitingCancellation(serial));
  if (worker_.clp.deferred_from().time > key.time) worker_.clp.FlushDeferred(false);
  RollBackPremature();
}

void Scheduler::ForgetHistory() {
  worker_.history.Clear();
  worker_.state_log.ForgetSavedStates();
  for (const Event& event : worker_.event_list.TakeAll()) worker_.event_list.PutBack(event);
}

bool Scheduler::AllCommitted() const {
  bool committed = true;
  worker_.agents.ForEach([&](const AgentRecord& agent) {
    const CycleRecord* latest = worker_.state_log.Latest(agent);
    committed &= latest == nullptr || latest->event.key < gvt_.key;
  });
  return committed;
}

void Scheduler::Receive(const Packet& packet) {
  PDESMAS_ASSERT(gvt_.key <= packet.key || MayPrecedeGvt(packet), "nothing arrives before GVT");
  switch (packet.type) {
    case PacketType::kEvent:
      if (worker_.throttle.watching() && packet.action() >= Action::kFirstMessage) {
        worker_.throttle.ReportWrite(packet.origin, Throttle::MailboxOf(packet.key.agent),
                                     packet.key.time);
      }
      [[fallthrough]];
    case PacketType::kAntiEvent:
    case PacketType::kDensityNotice:
      worker_.router.Deliver(packet, packet.payload());
      worker_.router.FinishCancelling();
      break;
    case PacketType::kRegister:
    case PacketType::kUnregister:
      worker_.directory.Receive(packet);
      break;
    case PacketType::kMigratingAgent:
      ReceiveAgent(worker_, packet);
      break;
    default:
      snapshot_arrived_ |= packet.type == PacketType::kSnapshot;
      worker_.clp.Receive(packet);
  }
}

void Scheduler::FinishReceiving() {
  RollBackPremature();
  if (std::exchange(snapshot_arrived_, false)) worker_.parking.ReleaseForSnapshot();
}

Key Scheduler::LeastPending() {
  const Key least_event = std::min(next_key(), worker_.parking.least_key());
  // Deferred writes count from the start of their lane, even if they come from a later lane.
  const Key& deferred = worker_.clp.deferred_from();
  PDESMAS_ASSERT(gvt_.key <= least_event && gvt_.key.InstantStart() <= deferred,
                 "nothing is pending before GVT");
  return std::min(least_event, deferred);
}

Key Scheduler::next_key() {
  const Event* next = worker_.event_list.Top();
  return next != nullptr ? next->key : Key::Last();
}

void Scheduler::Commit(const Gvt& gvt) {
  PDESMAS_ASSERT(gvt_.key <= gvt.key, "GVT never falls");
  const bool moved = gvt_.key < gvt.key;
  gvt_ = gvt;
  if (!moved) return;
  worker_.history.Collect(gvt.key);  // first, so that the others need not look at what it frees
  worker_.state_log.NoteGvt(gvt.key);
  worker_.registry.Collect(gvt.key);
  worker_.directory.Collect(gvt.key);
  worker_.derouter.Collect(gvt.key.time);
  worker_.clp.Collect(gvt.key);
}

}  // namespace pdesmas::detail
