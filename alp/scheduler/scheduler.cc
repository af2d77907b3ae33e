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

}  // namespace

// A worker that must wait anyway keeps its deferred writes until GVT reaches them, as they are then
// final and cheaper. Flushing can roll agents back, and so change which event is next.
[[gnu::noinline]] const Event* Alps::FlushBefore(Time limit) {
  while (true) {
    const Event* event = host_.agenda.Top();
    if (event != nullptr && !MayRun(*event, limit)) event = nullptr;
    const Key& deferred = host_.clp.deferred_from();
    if (event != nullptr ? event->key < deferred : deferred.time == Time::Never()) return event;
    const bool unseen = latest_run_ < deferred;
    const bool final = host_.alone() || (unseen && deferred <= gvt_.key);
    if (event == nullptr && unseen && !final && deferred.SameInstant(gvt_.key)) return nullptr;
    host_.clp.FlushDeferred(final);
    RollBackPremature();
  }
}

[[gnu::always_inline]] inline const Event* Alps::NextEvent(Time limit) {
  const Event* event = host_.agenda.Top();
  if (event != nullptr && MayRun(*event, limit) && event->key < host_.clp.deferred_from())
    return event;
  return FlushBefore(limit);
}

[[gnu::flatten]] std::size_t Alps::RunAlone(std::size_t most, Time limit) {
  look_ahead_.Plan();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr; ++taken) {
    const Event event = *next;
    host_.agenda.Pop();
    look_ahead_.Step();
    if (AgentRecord* agent = host_.agents.Find(event.kind, event.slot, event.key.agent)) {
      RefuseRepeatedKey(event.key, alone_.key);
      alone_.key = event.key;
      alone_.has_thought = false;
      host_.counters.executed +=
          host_.cycle.Run(*agent, event, host_.agenda.payloads().Of(event), alone_);
      if (host_.cycle.effects().any_unposted()) host_.router.PostAll(host_.cycle.effects(), {});
      if (agent->status == AgentRecord::Status::kDead) host_.agents.Free(*agent);
    }
    host_.agenda.payloads().Release(event);
  }
  return taken;
}

[[gnu::always_inline]] inline bool Alps::IsAtGvt(const Event& event) const {
  if (!gvt_.settled) return false;
  return order_ == RunOrder::kByPlace ? event.key.SameStage(gvt_.key) : event.key == gvt_.key;
}

[[gnu::always_inline]] inline void Alps::RunForGood(const Event& event) {
  AgentRecord* agent = host_.agents.Find(event.kind, event.slot, event.key.agent);
  if (agent == nullptr) return;
  RefuseRepeatedKey(event.key, alone_.key);
  alone_.key = event.key;
  alone_.has_thought = false;
  latest_run_.time = std::max(latest_run_.time, event.key.time);
  const bool was_alive = agent->status == AgentRecord::Status::kAlive;
  host_.counters.executed +=
      host_.cycle.Run(*agent, event, host_.agenda.payloads().Of(event), alone_);
  if (host_.cycle.effects().any_unposted()) host_.router.PostAll(host_.cycle.effects(), {});
  if (was_alive && agent->status != AgentRecord::Status::kAlive)
    host_.registry.NoteDeath(*agent, event.key);
}

[[gnu::flatten]] Progress Alps::RunInWindow(std::size_t most, Time limit, Time bound) {
  look_ahead_.Plan();
  const bool followed = predictor_->follows_events();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr; ++taken) {
    const Event event = *next;
    if (event.key.time >= bound && !IsAtGvt(event)) break;
    host_.agenda.Pop();
    look_ahead_.Step();
    if (followed) predictor_->OnRun(event);
    RunForGood(event);
    host_.agenda.payloads().Release(event);
  }
  return {taken, taken < most};
}

// The event itself stays in the agenda, and is dropped when it comes up.
[[gnu::noinline]] std::size_t Alps::Forward(Time limit) {
  std::size_t taken = 0;
  for (std::vector<Event> events; !(events = predictor_->Forwardable(limit)).empty();
       taken += events.size()) {
    for (const Event& event : events) {
      predictor_->OnRun(event);
      RunForGood(event);
      host_.agenda.Cancel(event.serial);
    }
  }
  return taken;
}

[[gnu::flatten]] Progress Alps::RunOptimistically(std::size_t most, Time limit, std::uint64_t cap) {
  look_ahead_.Plan();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr; ++taken) {
    const Event event = *next;
    const bool at_gvt = IsAtGvt(event);
    if (!at_gvt && host_.history.cycles() >= cap) break;
    host_.agenda.Pop();
    look_ahead_.Step();
    if (host_.parking.Join(event)) continue;
    if (AgentRecord* agent = host_.agents.Find(event.kind, event.slot, event.key.agent)) {
      // In a stage that runs out of key order, a birth may come up before its parent's replay.
      const bool unsure = order_ == RunOrder::kByPlace && event.action == Raw(Action::kBirth) &&
                          !host_.plan.conservative;
      latest_agent_ = agent;
      if (!RunSpeculatively(*agent, event, at_gvt && !unsure && !forces_rollbacks_))
        most = taken + 1;
    } else {
      host_.router.CancelAll(host_.journal.TakeDoubtful(event.serial));
      host_.agenda.payloads().Release(event);
    }
    if (!host_.clp.premature().empty()) RollBackPremature();
  }
  Counters& counters = host_.counters;
  counters.peak_history = std::max(counters.peak_history, host_.history.cycles());
  return {taken, taken < most};
}

// Taking a message counts as reading the mailbox.
[[gnu::always_inline]] inline bool Alps::Attempt(AgentRecord& agent, const Event& event,
                                                 const CycleRecord& record, Reading& reading) {
  if (host_.throttle.watching() && event.action >= Raw(Action::kFirstMessage) &&
      host_.throttle.Holds(reading, Throttle::MailboxOf(event.key.agent))) {
    host_.cycle.effects().clear();
    return false;
  }
  const Bytes payload = host_.agenda.payloads().Of(event);
  if ((record.event.flags & Event::kKept) != 0) [[unlikely]] {
    return host_.cycle.RunThrough(*host_.journal.saver(event.kind), agent, event, payload, reading);
  }
  return host_.cycle.Run(agent, event, payload, reading);
}

[[gnu::noinline]] void Alps::SetAside(AgentRecord& agent, Event event, const Journal::Open& open,
                                      const Reading& reading) {
  host_.journal.Abandon(agent, open);
  host_.router.CancelPosted(host_.cycle.effects().packets());
  if (reading.has_thought) event.flags |= Event::kThought;
  agent.fresh_thought = reading.has_thought;
  host_.parking.Park(event, reading);
}

[[gnu::always_inline]] inline bool Alps::RunSpeculatively(AgentRecord& agent, const Event& event,
                                                          bool safe) {
  if (latest_run_ < event.key) {
    latest_run_ = event.key;
  } else if (const CycleRecord* latest = host_.journal.Latest(agent)) {
    RefuseRepeatedKey(event.key, latest->event.key);
    host_.journal.RollBack(agent, event.key);  // a straggler, if it has run anything later
  }
  const bool was_alive = agent.status == AgentRecord::Status::kAlive;
  const Journal::Open open = host_.journal.Begin(agent, event, safe);
  const bool may_be_held = event.key.time > gvt_.key.time && (event.flags & Event::kWaited) == 0;
  Reading reading{event.key, open.link, may_be_held,
                  (event.flags & Event::kThought) != 0 && agent.fresh_thought};
  const bool counted = Attempt(agent, event, *open.record, reading);
  if (reading.wait != Reading::Wait::kNone) {
    SetAside(agent, event, open, reading);
    return reading.wait != Reading::Wait::kForMail;
  }
  agent.fresh_thought = false;
  if (safe) {
    RefuseRepeatedKey(event.key, last_safe_);
    last_safe_ = event.key;
  }
  Effects& effects = host_.cycle.effects();
  const bool replay = (event.flags & Event::kReplay) != 0;
  if (replay || effects.any_unposted())
    host_.router.PostAll(effects, replay ? host_.journal.TakeDoubtful(event.serial) : Packets());
  host_.journal.End(agent, open, effects.bytes(), counted);
  host_.agenda.payloads().Release(event);
  host_.counters.executed += counted;
  speculated_ += counted && !safe;
  if (agent.status == AgentRecord::Status::kAlive) {
    stray_cycles_ += IsStray(host_, agent);
  } else if (was_alive) {
    host_.registry.NoteDeath(agent, event.key);
  }
  if (forces_rollbacks_ && counted && !replay) host_.journal.RollBack(agent, event.key);
  return true;
}

[[gnu::noinline]] void Alps::RollBackPremature() {
  std::vector<Link>& premature = host_.clp.premature();
  for (const Link cycle : premature) host_.journal.RollBack(cycle);
  premature.clear();
}

void Alps::Retreat(Time time) {
  host_.parking.ReleaseAll();
  host_.agents.ForEach(
      [&](AgentRecord& agent) { host_.journal.RollBack(agent, Key::EndOf(time)); });
  // No replay will come to settle these. One cancellation may settle others.
  for (const std::uint64_t serial : host_.journal.DoubtfulSerials())
    host_.router.CancelAll(host_.journal.TakeDoubtful(serial));
  if (host_.clp.deferred_from().time > time) host_.clp.FlushDeferred(false);
  RollBackPremature();
}

void Alps::ForgetHistory() {
  host_.history.Clear();
  host_.journal.ForgetSavedStates();
  for (const Event& event : host_.agenda.TakeAll()) host_.agenda.PutBack(event);
}

void Alps::Receive(const Packet& packet) {
  switch (packet.type) {
    case PacketType::kEvent:
      if (host_.throttle.watching() && packet.channel >= Raw(Action::kFirstMessage) &&
          packet.channel != kUncertain) {
        host_.throttle.ReportWrite(packet.origin, Throttle::MailboxOf(packet.key.agent),
                                   packet.key.time);
      }
      [[fallthrough]];
    case PacketType::kAntiEvent:
      host_.router.Deliver(packet, packet.payload());
      host_.router.FinishCancelling();
      break;
    case PacketType::kRegister:
    case PacketType::kUnregister:
      host_.directory.Receive(packet);
      break;
    case PacketType::kAgent:
      Adopt(host_, packet);
      break;
    default:
      snapshot_arrived_ |= packet.type == PacketType::kSnapshot;
      host_.clp.Receive(packet);
  }
}

void Alps::FinishReceiving() {
  RollBackPremature();
  if (std::exchange(snapshot_arrived_, false)) host_.parking.ReleaseForSnapshot();
}

Key Alps::LeastPending() {
  const Event* next = host_.agenda.Top();
  return std::min({next != nullptr ? next->key : Key::Last(), host_.parking.least_key(),
                   host_.clp.deferred_from()});
}

Time Alps::next_time() {
  const Event* next = host_.agenda.Top();
  return next != nullptr ? next->key.time : Time::Never();
}

void Alps::Commit(const Gvt& gvt) {
  const bool moved = gvt_.key < gvt.key;
  gvt_ = gvt;
  if (!moved) return;
  host_.history.Collect(gvt.key);  // first, so that the others need not look at what it frees
  host_.journal.NoteGvt(gvt.key);
  host_.registry.Collect(gvt.key);
  host_.directory.Collect(gvt.key);
  host_.derouter.Collect(gvt.key.time);
  host_.clp.Collect(gvt.key);
}

}  // namespace pdesmas::detail
