#include "alp/cycle/cycle.h"

#include <cstdio>

#include "alp/agents/birth_record.h"
#include "api/model.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

Bytes BytesOfText(std::string_view text) { return std::as_bytes(std::span(text)); }

// The time of a message that is due about one lookahead from now. The conservative engines rely on
// none coming before `now + lookahead`, which rounding alone must not break.
[[gnu::noinline]] Time AtLeastALookaheadLater(Time now, Time time, AgentId to, double lookahead) {
  const Time earliest = now + lookahead;
  if (time >= earliest) return time;
  if (time > now && IsRoundedFrom(time, earliest)) return earliest;
  throw ModelError("it sends to agent " + std::to_string(Raw(to)) + " with a delay of " +
                   FormatNumber(time - now) + ", but the model declares a lookahead of " +
                   FormatNumber(lookahead));
}

[[gnu::always_inline]] inline void KeepToLookahead(Time now, Key& next, double lookahead) {
  if (lookahead > 0 && next.time.value < (now.value + lookahead) * (1 + kMostTimeRounding))
    next.time = AtLeastALookaheadLater(now, next.time, next.agent, lookahead);
}

}  // namespace

Cycle::Cycle(const Parts& parts) : CyclePort(parts.model.definition(), Key()), parts_(parts) {
  totals = parts.totals.data();
}

CrashNote Cycle::NoteForACrash() const {
  const auto describe = [](const void* subject, std::span<char> text) {
    const Cycle& cycle = *static_cast<const Cycle*>(subject);
    if (cycle.layout_ == nullptr) return;
    std::snprintf(
        text.data(), text.size(),
        "error: agent %llu (%s) crashed at time %.15g. On several workers a cycle may see "
        "states that never occur in sequence, and a read may throw through a noexcept "
        "function. To go on, run on one rank and name no throttle or engine. If it crashes "
        "there too, the fault is the model's own.\n",
        static_cast<unsigned long long>(Raw(cycle.key.agent)), cycle.layout_->spec.name.c_str(),
        cycle.key.time.value);
  };
  return {describe, this};
}

void Cycle::SelectKind(std::size_t kind) {
  kind_ = kind;
  layout_ = &parts_.agents.layout(kind);
  kind_spec = &layout_->spec;
  handlers_ = layout_->spec.handlers;
  bounded_ = parts_.reach.Watches(kind);
  own.space = layout_->space != nullptr ? Raw(layout_->space_id) : OwnEntry::kNoSpace;
  own.keep = nullptr;
}

[[gnu::noinline]] void Cycle::RunEngineAction(Action action, Bytes payload) {
  if (action == Action::kAlter) return BeAltered(payload);
  if (action == Action::kRemove) return Die();
  throw ModelError("its kind has no handler for " + definition.Describe(action));
}

// The cycle's other effects can stay: if the failure commits, nothing after it does.
[[gnu::noinline]] void Cycle::Fail(AgentRecord& failing, const Key& at, std::string_view what) {
  if (failing.has_state()) failing.status = AgentRecord::Status::kFailed;
  const std::string text = "agent " + std::to_string(Raw(at.agent)) + " (" +
                           parts_.agents.layout(failing).spec.name + ") at time " +
                           FormatNumber(at.time.value) + ": " + std::string(what);
  List(Packet::Failure(at), BytesOfText(text));
}

[[gnu::always_inline]] inline void Cycle::Schedule(AgentId to, Action action, When when,
                                                   Bytes payload) {
  Key next = KeyFor(when, to);
  parts_.placement.RequirePlausible(to);
  if (to != key.agent) KeepToLookahead(key.time, next, definition.lookahead);
  if (next.time == Time::Never()) return;
  if (to == key.agent) return EmitEvent(next, own_address(), action, payload);
  // The receiver may be a child whose birth has not been posted yet, and other threads may be
  // adding agents. Its address is then looked up when the effects are posted.
  const Address* const address =
      changes_.empty() && parts_.outbox == nullptr ? parts_.agents.KnownAddressOf(to) : nullptr;
  EmitEvent(next, address != nullptr ? *address : kNoAddress, action, payload);
}

void Cycle::Send(AgentId to, const std::type_info& type, Bytes message, When when) {
  RequireWithinLimit("a message", message);
  Schedule(to, definition.ActionOf(type), when, message);
}

void Cycle::SendToAny(const Offer& offer, const std::type_info& type, Bytes message, When when) {
  RequireWithinLimit("a message", message);
  const Action action = definition.ActionOf(type);
  if (offer.candidates.size() == 1) {
    Schedule(offer.holder(), action, when, message);
    return;
  }
  Key next = KeyFor(when, offer.holder());
  KeepToLookahead(key.time, next, definition.lookahead);
  for (const Candidate& candidate : offer.candidates)
    parts_.placement.RequirePlausible(candidate.id);
  if (next.time == Time::Never()) return;
  Buffer payload = Encoded(offer);
  payload.Append(message);
  Packet event = Packet::Event(next, kNoAddress, action);
  event.set_uncertain();
  List(event, payload.bytes());
}

void Cycle::Remove(AgentId id) {
  if (!parts_.agents.uses_ids())
    throw ModelError("removing by id needs a roster; add one, or remove a neighbour");
  Schedule(id, Action::kRemove, After(0), {});
}

void Cycle::Add(TallyId tally, double amount) {
  if (parts_.outbox != nullptr) return parts_.outbox->tallies[tally].Add(amount);
  Packet packet = Packet::Tally(key, outputs_++, tally);
  Emit(packet, BytesOf(amount));
}

void Cycle::Log(std::string_view line) {
  RequireWithinLimit("a log line", BytesOfText(line));
  Packet packet = Packet::LogLine(key, outputs_++);
  Emit(packet, BytesOfText(line));
}

void Cycle::CheckThink(double microseconds) {
  if (!(microseconds >= 0 && microseconds <= 1e12))
    throw ModelError("cannot think for " + FormatNumber(microseconds) + " microseconds");
}

void Cycle::RefuseEndlessInstant(AgentId receiver) const {
  throw ModelError("time is not advancing: " + std::to_string(key.depth()) +
                   " cycles in a row have caused each other with no delay, and agent " +
                   std::to_string(Raw(key.agent)) + " would wake agent " +
                   std::to_string(Raw(receiver)) + " next");
}

}  // namespace pdesmas::detail
