#include "alp/cycle/undoable_cycle.h"

#include "alp/agents/birth_record.h"

namespace pdesmas::detail {

UndoableCycle::UndoableCycle(const Parts& parts, Tracing tracing)
    : Cycle(parts), plain_(tracing == Tracing::kOff && definition.think_us == 0) {
  if (tracing != Tracing::kOff)
    tracer_ = std::make_unique<Tracer>(definition, parts.clock, tracing);
}

template <bool kUsual>
[[gnu::always_inline]] inline void UndoableCycle::RunAs(AgentRecord& running, const Event& event,
                                                        Bytes payload, Reading& reading) {
  const Action action{event.action};
  eager_ = kUsual || ((event.flags & Event::kReplay) == 0 && !tracer_);
  reading_ = &reading;
  outputs_ = stores_written_ = 0;
  changes_.clear();
  BeginEvent(running, event);
  try {
    if constexpr (kUsual) {
      handlers_[event.action](parts_.model, layout_->state(running), payload, context_);
    } else {
      if (tracer_) tracer_->Begin(event);
      Dispatch(action, payload);
    }
    if (reading.wait == Reading::Wait::kNone) {  // or else the model has swallowed its Abandon
      const bool has_entry = own.is_changed() && layout_->space != nullptr;
      if (action >= Action::kWake) {
        if (has_entry) CheckOwnMove();
        CheckOnePerSite();
      }
      if (has_entry) EmitOwnEntry(action);
      for (const Change& change : changes_) EmitChange(change);
      if (!kUsual && tracer_) tracer_->End(event.key, *layout_, running, effects_);
    }
  } catch (...) {
    if (reading.wait == Reading::Wait::kNone) FailWithCurrentException();
  }
  if (has_thought_ || !thinks_.empty()) [[unlikely]]
    UpdateThinks(reading.wait == Reading::Wait::kNone);
}

[[gnu::noinline]] bool UndoableCycle::RunUnusual(AgentRecord& running, const Event& event,
                                                 Bytes payload, Reading& reading) {
  const Action action{event.action};
  if (!running.Takes(action)) return false;
  RunAs<false>(running, event, payload, reading);
  return action >= Action::kWake;
}

bool UndoableCycle::Run(AgentRecord& running, const Event& event, Bytes payload, Reading& reading) {
  Skip();
  if (event.kind != kind_) SelectKind(event.kind);
  if (!plain_ || HandlerFor(Action{event.action}) == nullptr ||
      (event.flags & Event::kReplay) != 0 || !running.alive()) [[unlikely]] {
    return RunUnusual(running, event, payload, reading);
  }
  RunAs<true>(running, event, payload, reading);
  return true;
}

[[gnu::noinline]] bool UndoableCycle::RunThrough(StateSaver& saver, AgentRecord& running,
                                                 const Event& event, Bytes payload,
                                                 Reading& reading) {
  Skip();
  if (event.kind != kind_) SelectKind(event.kind);
  saver_ = &saver;
  const bool counted = RunUnusual(running, event, payload, reading);
  saver_ = nullptr;
  return counted;
}

void UndoableCycle::Invoke(const Invocation& invocation) {
  if (saver_ != nullptr) {
    saver_->Run(*agent, invocation, *this);
  } else if (tracer_ && tracer_->checks_undos() && layout_->spec.undo != nullptr) {
    RunAndCheckUndo(parts_.model, *layout_, *agent, invocation, *this);
  } else {
    invocation.handler(parts_.model, layout_->state(*agent), invocation.message, context_);
  }
}

void UndoableCycle::Dispatch(Action action, Bytes payload) {
  if (const KindSpec::Handler handler = HandlerFor(action)) {
    Invoke({key, handler, payload});
    if (definition.think_us > 0) parts_.clock.Think(definition.think_us);
  } else if (action == Action::kBirth) {
    BeBorn(payload);
  } else {
    RunEngineAction(action, payload);
  }
}

void UndoableCycle::BeBorn(Bytes birth_record) {
  const BirthRecord birth(*layout_, birth_record);
  birth.Initialise(*agent, WriteKey(key, true));
  own.changed |= Changed::kOwnEntry;
  birth.ForEachWake(key, [this](const Key& wake, TimerId timer) {
    EmitEvent(wake, own_address(), Action::kWake, PayloadFor(timer));
  });
}

void UndoableCycle::Wake(When when, TimerId timer) {
  const Key next = KeyFor(when, key.agent);
  if (next.time < Time::Never()) EmitEvent(next, own_address(), Action::kWake, PayloadFor(timer));
}

// If a cycle's first Think is long, the attempt is then abandoned, so that the worker can receive
// packets before the cycle goes on. The next attempt skips that Think. This is not done where
// restoring the state may need coasting forward, which would cost more than it gains.
void UndoableCycle::Think(double microseconds) {
  constexpr double kLongThinkMicroseconds = 100;
  CheckThink(microseconds);
  const bool first = !std::exchange(has_thought_, true);
  if (first && thinks_.contains(key.agent) && thinks_.at(key.agent) == key) {
    if (tracer_) tracer_->Credit(Seconds(microseconds / 1e6));
    return;
  }
  if (!tracer_ || !tracer_->audits()) parts_.clock.Think(microseconds);
  if (first && reading_->cycle != Link::kNone && (saver_ == nullptr || !saver_->may_coast()) &&
      microseconds >= kLongThinkMicroseconds) {
    reading_->wait = Reading::Wait::kForPackets;
    throw Abandon();
  }
}

[[gnu::noinline]] void UndoableCycle::UpdateThinks(bool finished) {
  if (finished) {
    thinks_.erase(key.agent);
  } else if (has_thought_) {
    thinks_[key.agent] = key;
  }
}

[[gnu::noinline]] void UndoableCycle::EmitOwnEntry(Action action) {
  if (layout_->deferred) layout_->written(*agent).Set(WriteKey(key, true));
  EmitMove(layout_->space_id,
           UpdateCell(parts_.placement, *layout_, *agent, action != Action::kBirth));
  if (const std::optional<StoreId> roster = layout_->space->roster)
    EmitMove(*roster, RosterMove(parts_.placement, *agent));
}

// A write that is posted at once is listed only if it may have to be cancelled, or announced.
void UndoableCycle::EmitMove(StoreId store, Move move) {
  const Key written = WriteKey(key, layout_->deferred);
  move.ForEachWrite(parts_.agents.EntryOf(*agent),
                    [&](Item item, Bytes image) __attribute__((always_inline)) {
                      Packet write = Packet::Write(written, store, item).From(parts_.router.self());
                      if (eager_) {
                        write.set_posted();
                        parts_.clp.Submit(write, image);
                      }
                      if (!eager_ || reading_->cycle != Link::kNone || parts_.clp.announcing())
                        effects_.Add(write, image);
                    });
}

}  // namespace pdesmas::detail
