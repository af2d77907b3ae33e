#include "alp/scheduler/scheduler.h"

#include "alp/population/migration.h"
#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// A migration happens after GVT has passed the time of its pause, and its packets are keyed at the
// end of that time. A density notice changes no state, and has its receiver's id in another's key.
bool MayPrecedeGvt(const Packet& packet) {
  return packet.key == Key::EndOf(packet.key.time) || packet.type == PacketType::kDensityNotice;
}

}  // namespace

// Flushes the deferred writes that are due, and returns whether the next key may run. A worker that
// must wait anyway keeps its deferred writes until GVT reaches them, as they are then final and
// need no undo records. Flushing can roll agents back, and so change the next key.
bool Scheduler::FlushBefore(Time limit) {
  while (true) {
    const Key next = worker_.event_list.next_key();
    const bool runs = next.time < Time::Never() && MayRun(next, limit);
    const Key deferred = worker_.clp.deferred.from();
    if (runs ? next < deferred : deferred.time == Time::Never()) return runs;
    const bool unseen = latest_run_ < deferred;
    const bool final = sequential() || (unseen && deferred <= gvt_.key);
    if (!runs && unseen && !final && deferred.SameInstant(gvt_.key)) return false;
    if (!final) latest_run_ = std::max(latest_run_, deferred);
    flusher_.Flush(final);
    RollBackPremature();
  }
}

// Time Warp may have to cancel or replay a wake-up, and so needs it as an event.
[[gnu::noinline]] const Event* Scheduler::FindNextEvent(Time limit) {
  EventList& event_list = worker_.event_list;
  while (FlushBefore(limit)) {
    if (event_list.next_key() != event_list.tickets().first()) return event_list.Top();
    if (sequential()) break;
    event_list.ExpandFirstTickets();
  }
  return nullptr;
}

bool Scheduler::RunFieldStep(Time limit) {
  const Key step = NextFieldStep();
  if (step.time > limit || std::min(until_, worker_.output.stop()) < step) return false;
  if (!sequential() && gvt_.key < step) return false;
  if (step.lane() == Lane::kSiteSums) {
    worker_.site_sums.TakeStep(latest_run_ < step);
    RollBackPremature();
  } else {
    latest_field_ = worker_.rules.TakeStep();
    UpdateBound();
  }
  latest_run_ = std::max(latest_run_, step);
  latest_agent_ = nullptr;
  return true;
}

// The lookahead of components is worked out from a copy of their events, which must stay in step.
void Scheduler::SweepEventsIfDue() {
  if (stage_.holds_stage() || !sweep_timer_.Due() || (lookahead_ && lookahead_->follows_events()))
    return;
  direct_.ForgetOpenTickets();
  if (worker_.event_list.DropThoseOfTheDead() > 0)
    worker_.mechanisms.Count(Mechanism::kDeadEventsDropped);
  sweep_timer_.OnSwept();
}

Progress Scheduler::RunOptimistically(std::size_t most, Time limit, std::uint64_t cap,
                                      const Turn& turn) {
  const CrashNote note = worker_.cycle.NoteForACrash();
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
      // Where a whole stage is at GVT, a birth may come up before the replay of its parent, which
      // may cancel it. So it is not safe.
      const bool unsure = cycles_commute_ && event.action == Raw(Action::kBirth) &&
                          worker_.plan.execution == Execution::kOptimistic;
      latest_agent_ = agent;
      if (!RunSpeculatively<kUsual>(*agent, event, at_gvt && !unsure && !forces_rollbacks_))
        most = taken + 1;
    } else {
      worker_.router.CancelAll(worker_.state_log.TakeAwaitingCancellation(event.serial));
      worker_.event_list.payloads().Release(event);
    }
    if (!worker_.clp.partition.premature().empty()) RollBackPremature();
  }
  Counters& counters = worker_.counters;
  counters.peak_history = std::max(counters.peak_history, worker_.history.cycles());
  return {taken, taken < most};
}

// With no later event to run, deferred writes wait until GVT reaches them and they are final.
Progress Scheduler::RunAtGvt(std::size_t most, Time limit) {
  return RunOptimistically(most, std::min(limit, gvt_.key.time), 0);
}

// A delay within the instant of GVT must not let the worker's other cycles of that time overtake.
[[gnu::noinline]] bool Scheduler::MayDelay(const Event& event) {
  return (event.flags & Event::kWasHeld) == 0 && worker_.throttle.MayDelay(event.key) &&
         (gvt_.key.time < event.key.time || event.key.time < next_time());
}

// For the throttle, handling a message counts as a read of the agent's mailbox.
[[gnu::always_inline]] inline bool Scheduler::Attempt(AgentRecord& agent, const Event& event,
                                                      const CycleRecord& record, Reading& reading) {
  if (worker_.throttle.watching() && event.action >= Raw(Action::kFirstMessage) &&
      worker_.throttle.Holds(reading, Throttle::MailboxOf(event.key.agent))) {
    worker_.cycle.Skip();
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
[[gnu::noinline]] void Scheduler::SetAside(AgentRecord& agent, const Event& event,
                                           const StateLog::Open& open, const Reading& reading) {
  worker_.state_log.Abandon(agent, open);
  worker_.router.CancelPosted(worker_.cycle.effects().packets());

  worker_.parking.Park(event, reading);
  if (reading.wait == Reading::Wait::kForAnnouncedCycle)
    worker_.mechanisms.Count(Mechanism::kAnnouncedCycleAwaited);
  // A Think is not repeated, so its time has not been lost.
  if (worker_.cycle.has_thought()) worker_.time_account.ChargeCycles(worker_.counters.executed);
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
  if (worker_.throttle.announcing()) [[unlikely]]
    worker_.clp.AnnounceNextCycle(event.key.agent, effects.packets());
  const TimeAccount::KeepingHistory keeping(worker_.time_account, !kUsual);
  worker_.state_log.End(agent, open, effects.bytes(), counted);
}

// One step of Time Warp: rolls the agent back if the event is a straggler, saves its state, runs
// the cycle, and posts the effects with lazy cancellation.
template <bool kUsual>
[[gnu::always_inline]] inline bool Scheduler::RunSpeculatively(AgentRecord& agent,
                                                               const Event& event, bool safe) {
  PDESMAS_ASSERT(gvt_.key <= event.key, "nothing runs before GVT");
  worker_.key_check.OnRun(event.key);
  if (latest_run_ < event.key) {
    stages_ += latest_run_.SameStage(event.key) ? 0 : 1;
    latest_run_ = event.key;
  } else if (const CycleRecord* latest = worker_.state_log.Latest(agent)) {
    RequireNewKey(event.key, latest->event.key);
    worker_.state_log.RollBack(agent, event.key);  // if the event is before the agent's LVT
  }
  if (agent.pending) entries_.Submit(agent, false);
  Detach(worker_, agent);
  const AgentRecord::Status status_before = agent.status;
  const StateLog::Open open = SaveState<kUsual>(agent, event, safe);
  Reading reading{event.key, open.link, worker_.throttle.watching() && MayDelay(event), true};
  if ((event.flags & Event::kReplay) != 0 && LastLike(gvt_.key) < event.key) [[unlikely]]
    reading.reads_left = worker_.plan.thresholds.reads_in_a_replay;
  const bool counted = Attempt(agent, event, *open.record, reading);
  if (reading.wait != Reading::Wait::kNone) {
    SetAside(agent, event, open, reading);
    return reading.wait != Reading::Wait::kForPackets;
  }

  if (safe) {
    RequireNewKey(event.key, last_safe_);
    last_safe_ = event.key;
    worker_.key_check.OnRunWithoutHistory(event.key, agent.status == AgentRecord::Status::kDead);
  }
  Finish<kUsual>(agent, event, open, counted);
  worker_.event_list.payloads().Release(event);
  worker_.counters.executed += counted;
  speculated_ += counted && !safe;
  if (agent.alive()) {
    misplaced_cycles_ += IsMisplaced(worker_, agent);
  } else if (agent.status != status_before) {
    worker_.registry.NoteDeath(agent, event.key);
  }
  if (forces_rollbacks_ && counted && (event.flags & Event::kReplay) == 0)
    worker_.state_log.RollBack(agent, event.key);
  return true;
}

// Rolls back the agents whose reads a straggler write or an anti-write has made premature.
[[gnu::noinline]] void Scheduler::RollBackPremature() {
  std::vector<PrematureRead>& premature = worker_.clp.partition.premature();
  // The earliest go first, so that an agent with several such reads is rolled back only once.
  std::ranges::sort(premature, std::less(), [this](const PrematureRead& read) -> const Key& {
    const CycleRecord* record = worker_.history.Find<CycleRecord>(read.cycle);
    PDESMAS_ASSERT(record != nullptr, "a premature read's cycle is still in the history");
    return record->event.key;
  });
  for (const auto [cycle, store] : premature)
    worker_.clp.partition[store].contention.rollbacks += worker_.state_log.RollBack(cycle);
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
  if (worker_.clp.deferred.from().time > key.time) flusher_.Flush(false);
  RollBackPremature();
}

void Scheduler::ForgetHistory() {
  worker_.history.Clear();
  worker_.state_log.ForgetSavedStates();
  worker_.directory.ForgetWaiting();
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
    case PacketType::kSiteSums:
      worker_.site_sums.Receive(packet);
      break;
    case PacketType::kHalo:
      worker_.rules.Receive(packet);
      break;
    default:
      snapshot_arrived_ |= packet.type == PacketType::kSnapshot;
      PDESMAS_ASSERT(!stage_.running() || packet.type == PacketType::kSnapshot ||
                         packet.type == PacketType::kSubscribe ||
                         packet.type == PacketType::kUnsubscribe ||
                         packet.type == PacketType::kAnnouncement,
                     "no store changes under a running stage");
      worker_.clp.Receive(packet);
  }
}

void Scheduler::FinishReceiving() {
  RollBackPremature();
  if (!std::exchange(snapshot_arrived_, false)) return;
  worker_.parking.ReleaseForSnapshot();
  if (!stage_.running()) return;
  worker_.mechanisms.Count(Mechanism::kSnapshotInStage);
  direct_.CloseViews();
}

Key Scheduler::LeastPending() {
  const Key least_event = std::min(next_key(), worker_.parking.least_key());
  // Deferred writes count from the start of their lane, even if they come from a later lane.
  const Key& deferred = worker_.clp.deferred.from();
  PDESMAS_ASSERT(gvt_.key <= least_event && gvt_.key.InstantStart() <= deferred,
                 "nothing is pending before GVT");
  return std::min({least_event, deferred, NextFieldStep()});
}

// Tickets count from the start of their stage, which GVT may have passed while they were events.
Key Scheduler::next_key() {
  const Key key = stage_.holds_stage() ? stage_.key() : worker_.event_list.next_key();
  if (sequential()) return std::min(key, NextFieldStep());
  return key == gvt_.key.StageStart() ? gvt_.key : key;
}

void Scheduler::Commit(const Gvt& gvt) {
  PDESMAS_ASSERT(gvt_.key <= gvt.key, "GVT never falls");
  const bool moved = gvt_.key < gvt.key;
  gvt_ = gvt;
  UpdateBound();
  worker_.parking.ReleaseForGvt(LastLike(gvt.key));
  if (!moved) return;
  worker_.throttle.NoteGvt(gvt.key, LastLike(gvt.key));
  worker_.history.Collect(gvt.key);  // first, so that the others need not look at what it frees
  worker_.state_log.NoteGvt(gvt.key);
  worker_.registry.Collect(gvt.key);
  worker_.directory.Collect(gvt.key);
  worker_.derouter.Collect(gvt.key.time);
  worker_.clp.partition.Collect(gvt.key);
  SweepEventsIfDue();
}

}  // namespace pdesmas::detail
