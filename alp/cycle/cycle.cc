#include "alp/cycle/cycle.h"

#include "alp/agents/birth_record.h"
#include "api/model.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr double kLongThinkMicroseconds = 100;

Bytes BytesOfText(std::string_view text) { return std::as_bytes(std::span(text)); }

[[noreturn, gnu::noinline]] void RefuseAction(const Definition& definition, Action action) {
  throw ModelError("its kind has no handler for " + definition.Describe(action));
}

[[noreturn, gnu::noinline]] void RefuseShortDelay(Time now, const Key& next, double lookahead) {
  throw ModelError("it sends to agent " + std::to_string(Raw(next.agent)) + " with a delay of " +
                   FormatNumber(next.time - now) + ", but the model declares a lookahead of " +
                   FormatNumber(lookahead));
}

[[noreturn, gnu::noinline]] void RefuseEndlessInstant(const Key& sender, AgentId receiver) {
  throw ModelError("time is not advancing: " + std::to_string(sender.depth()) +
                   " cycles in a row have caused each other with no delay, and agent " +
                   std::to_string(Raw(sender.agent)) + " would wake agent " +
                   std::to_string(Raw(receiver)) + " next");
}

}  // namespace

Cycle::Cycle(const Model& model, const Placement& placement, const AgentTable& agents,
             EventList& event_list, Clp& clp, Router& router, CycleClock& clock, Tracing tracing,
             bool irreversible)
    : CyclePort(Key()),
      model_(model),
      definition_(model.definition()),
      placement_(placement),
      agents_(agents),
      event_list_(event_list),
      clp_(clp),
      router_(router),
      clock_(clock),
      lookahead_(definition_.lookahead),
      posts_directly_(irreversible && tracing == Tracing::kOff),
      tracer_(tracing == Tracing::kOff ? nullptr
                                       : std::make_unique<Tracer>(definition_, clock, tracing)) {}

[[gnu::noinline]] void Cycle::ForgetChanges() {
  if (!change_index_.empty()) change_index_ = {};
  changes_.clear();
}

[[gnu::noinline]] void Cycle::SelectKind(std::size_t kind) {
  kind_ = kind;
  layout_ = &agents_.layout(kind);
  const bool situated = layout_->space != nullptr;
  lattice_ = situated ? &placement_.lattice(layout_->space_id) : nullptr;
  own.space = situated ? Raw(layout_->space_id) : OwnEntry::kNoSpace;
  own.keep = nullptr;
  if (!tracer_ && definition_.think_us == 0) usual_handlers_ = layout_->spec.handlers;
}

[[gnu::always_inline]] inline void Cycle::Begin(AgentRecord& agent, const Key& key,
                                                Reading& reading) {
  agent_ = &agent;
  reading_ = &reading;
  now = key.time;
  self = key.agent;
  random = Random(key);
  lineage_ = Lineage(key);
  thinking_began_ = false;
  outputs_ = stores_written_ = 0;
  own.changed = false;
  own.seen = own.written = agent.entry();
  if (const RecordLayout& layout = *layout_; layout.deferred) {
    own.keep = layout.earlier_entry(agent);
    if (layout.written(agent).SameInstant(key)) own.seen = std::exchange(own.keep, nullptr);
  }
  if (!changes_.empty()) ForgetChanges();
  scratch_.Reset();
}

template <bool kUsual>
[[gnu::always_inline]] inline void Cycle::RunAs(AgentRecord& agent, const Event& event,
                                                Bytes payload, Reading& reading) {
  const Action action{event.action};
  eager_ = kUsual || ((event.flags & Event::kReplay) == 0 && !tracer_);
  Begin(agent, event.key, reading);
  try {
    if constexpr (kUsual) {
      usual_handlers_[event.action](model_, layout_->state(agent), payload, context_);
    } else {
      if (tracer_) tracer_->Begin(event);
      Dispatch(action, payload);
    }
    if (reading.wait != Reading::Wait::kNone) return;  // the model swallowed its Abandon
    if (own.changed && lattice_ != nullptr)
      EmitOwnEntry<kUsual>(kUsual || action != Action::kBirth);
    if (!changes_.empty()) EmitChanges();
    if (!kUsual && tracer_) tracer_->End(event.key, *layout_, agent, effects_);
  } catch (const std::exception& error) {
    Fail(error.what());
  } catch (...) {
    if (reading.wait == Reading::Wait::kNone) Fail("it threw something that is no std::exception");
  }
}

[[gnu::noinline, gnu::flatten]] bool Cycle::RunUnusual(AgentRecord& agent, const Event& event,
                                                       Bytes payload, Reading& reading) {
  using enum AgentRecord::Status;
  const Action action{event.action};
  if (agent.status != (action == Action::kBirth ? kUnborn : kAlive)) return false;
  RunAs<false>(agent, event, payload, reading);
  return action >= Action::kWake;
}

bool Cycle::Run(AgentRecord& agent, const Event& event, Bytes payload, Reading& reading) {
  effects_.clear();
  if (event.kind != kind_) SelectKind(event.kind);
  if (event.action >= usual_handlers_.size() || usual_handlers_[event.action] == nullptr ||
      (event.flags & Event::kReplay) != 0 || agent.status != AgentRecord::Status::kAlive)
      [[unlikely]] {
    return RunUnusual(agent, event, payload, reading);
  }
  RunAs<true>(agent, event, payload, reading);
  return true;
}

[[gnu::noinline]] bool Cycle::RunThrough(StateSaver& saver, AgentRecord& agent, const Event& event,
                                         Bytes payload, Reading& reading) {
  effects_.clear();
  if (event.kind != kind_) SelectKind(event.kind);
  saver_ = &saver;
  const bool counted = RunUnusual(agent, event, payload, reading);
  saver_ = nullptr;
  return counted;
}

[[gnu::always_inline]] inline void Cycle::Invoke(const Invocation& invocation) {
  if (saver_ != nullptr) {
    saver_->Run(*agent_, invocation, *this);
  } else if (tracer_ && tracer_->checks_undos() && layout_->spec.undo != nullptr) {
    RunAndCheckUndo(model_, *layout_, *agent_, invocation, *this);
  } else {
    invocation.handler(model_, layout_->state(*agent_), invocation.message, context_);
  }
}

[[gnu::always_inline]] inline void Cycle::Dispatch(Action action, Bytes payload) {
  const std::vector<KindSpec::Handler>& handlers = layout_->spec.handlers;
  if (Raw(action) < handlers.size() && handlers[Raw(action)] != nullptr) {
    Invoke({key(), handlers[Raw(action)], payload});
    if (definition_.think_us > 0) clock_.Think(definition_.think_us);
  } else if (action == Action::kBirth) {
    BeBorn(payload);
  } else if (action == Action::kAlter) {
    BeAltered(payload);
  } else if (action == Action::kRemove) {
    Die();
  } else {
    RefuseAction(definition_, action);
  }
}

// The cycle's other effects can stay: if the failure commits, nothing after it does.
[[gnu::noinline]] void Cycle::Fail(std::string_view what) {
  if (agent_->has_state()) agent_->status = AgentRecord::Status::kFailed;
  const std::string text = "agent " + std::to_string(Raw(self)) + " (" + layout_->spec.name +
                           ") at time " + FormatNumber(now.value) + ": " + std::string(what);
  effects_.Add(Packet::Failure(key()), BytesOfText(text));
}

[[gnu::always_inline]] inline Key Cycle::KeyFor(const When& when, AgentId agent) {
  Key next = when.Resolve(key());
  if (!(next.time > key().time) && next.phase() == key().phase()) [[unlikely]] {
    if (key().depth() >= definition_.zero_delay_limit) RefuseEndlessInstant(key(), agent);
    next.stage = key().stage + 1;
  }
  next.tie = lineage_.NextTie(agent);
  next.agent = agent;
  return next;
}

AgentId Cycle::Spawn(const Newborn& newborn) {
  const RecordLayout& layout = agents_.layout(Raw(newborn.kind));
  const AgentId id = lineage_.NextId(Raw(newborn.kind));
  const std::size_t size = BirthRecord::SizeFor(layout, newborn);
  const std::span birth_record(scratch_.Allocate(Padded(size)), size);
  BirthRecord::Write(birth_record.data(), layout, newborn, id, KeyFor(newborn.first_cycle, id));
  changes_.push_back({Change::What::kBirth, &layout, birth_record});
  return id;
}

[[gnu::always_inline]] inline void Cycle::Schedule(AgentId to, Action action, const When& when,
                                                   Bytes payload) {
  const Key next = KeyFor(when, to);
  placement_.RequirePlausible(to);
  if (next.time < now + lookahead_ && to != self) RefuseShortDelay(now, next, lookahead_);
  if (next.time == Time::Never()) return;
  // If the cycle has changes, the receiver may be a child whose birth has not been posted yet. Its
  // address is then looked up when the effects are posted.
  EmitEvent(next,
            to == self         ? &agent_->head.address
            : changes_.empty() ? agents_.AddressOf(to)
                               : nullptr,
            action, payload);
}

void Cycle::Wake(const When& when) {
  const Key next = KeyFor(when, self);
  if (next.time < Time::Never()) EmitEvent(next, &agent_->head.address, Action::kWake, {});
}

void Cycle::Send(AgentId to, const std::type_info& type, Bytes message, const When& when) {
  Schedule(to, definition_.ActionOf(type), when, message);
}

void Cycle::SendToAny(const Offer& offer, const std::type_info& type, Bytes message,
                      const When& when) {
  const Action action = definition_.ActionOf(type);
  if (offer.candidates.size() == 1) {
    Schedule(offer.holder(), action, when, message);
    return;
  }
  const Key next = KeyFor(when, offer.holder());
  if (next.time < now + lookahead_) RefuseShortDelay(now, next, lookahead_);
  for (const Candidate& candidate : offer.candidates) placement_.RequirePlausible(candidate.id);
  if (next.time == Time::Never()) return;
  Buffer payload = Encoded(offer);
  payload.Append(message);
  Packet event = Packet::Event(next, kNoAddress, action);
  event.set_uncertain();
  effects_.Add(event, payload.bytes());
}

// If a cycle's first Think is long, the attempt is then abandoned, so that the worker can receive
// packets before the cycle goes on. The next attempt skips that Think. This is not done where
// restoring the state may need coasting forward, which would cost more than it gains.
void Cycle::Think(double microseconds) {
  if (!(microseconds >= 0 && microseconds <= 1e12))
    throw ModelError("cannot think for " + FormatNumber(microseconds) + " microseconds");
  const bool first = !std::exchange(thinking_began_, true);
  if (first && std::exchange(reading_->think_done, true)) {
    if (tracer_) tracer_->Credit(Seconds(microseconds / 1e6));
    return;
  }
  if (!tracer_ || !tracer_->audits()) clock_.Think(microseconds);
  if (first && reading_->cycle != Link::kNone && (saver_ == nullptr || !saver_->may_coast()) &&
      microseconds >= kLongThinkMicroseconds) {
    reading_->wait = Reading::Wait::kForPackets;
    throw Abandon();
  }
}

void Cycle::Remove(AgentId id) {
  if (!agents_.indexed()) {
    throw ModelError("removing by id needs a roster; add one, or remove a neighbour");
  }
  Schedule(id, Action::kRemove, After(0), {});
}

void Cycle::Add(TallyId tally, double amount) {
  Packet packet = Packet::Tally(key(), outputs_++, tally);
  Emit(packet, BytesOf(amount));
}

void Cycle::Log(std::string_view line) {
  Packet packet = Packet::LogLine(key(), outputs_++);
  Emit(packet, BytesOfText(line));
}

}  // namespace pdesmas::detail
