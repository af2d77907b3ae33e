#include "alp/direct/direct_cycle.h"

#include "alp/agents/birth_record.h"
#include "alp/population/affinity.h"

namespace pdesmas::detail {

DirectCycle::DirectCycle(WorkerState& worker, const Parts& parts, EntryWriter& entries,
                         DirectMode mode)
    : Cycle(parts), worker_(worker), entries_(entries), mode_(std::move(mode)) {
  noted_reads_ = mode_.reads;
  reading_ = &waiting_;
  waiting_.alarm = &unfinished;
}

void DirectCycle::CloseViews() {
  for (std::optional<KindViews>& kind : kinds_) kind.reset();
  kind_ = ~std::size_t{0};
}

void DirectCycle::ChooseWrites() {
  for (std::optional<KindViews>& kind : kinds_) {
    if (kind) kind->ChooseWrites();
  }
}

[[gnu::noinline]] void DirectCycle::Select(std::size_t kind) {
  SelectKind(kind);
  if (!kinds_[kind]) kinds_[kind].emplace(worker_, parts_, mode_, kind, entries_);
  selected_ = &*kinds_[kind];
  TypedLoop::layout = layout_;
  views = selected_->stores();
  writes = &selected_->writes();
  surroundings = prefetches_in_line_ ? &prefetcher_->surroundings(kind) : nullptr;
  may_wait = selected_->may_wait();
  lists_effects_ = may_wait || mode_.lists_effects;
  eager_ = !lists_effects_;
  prepares = may_wait || definition.think_us > 0;
  if (!may_wait) return;
  saved_record_.clear();
  saved_record_.Extend(layout_->spec.owns_memory ? layout_->state_offset : layout_->size);
}

void DirectCycle::PrefetchAmong(Stage& stage, const Prefetcher& prefetcher) {
  prefetcher_ = &prefetcher;
  prefetches = prefetcher.needed();
  const auto differ = [&](std::size_t one, std::size_t other) {
    return worker_.agents.layout(one).space != worker_.agents.layout(other).space;
  };
  prefetches_in_line_ = prefetches && !prefetcher.has_contents() &&
                        std::ranges::adjacent_find(stage.Kinds(), differ) == stage.Kinds().end();
  kind_ = ~std::size_t{0};
}

void DirectCycle::LookAhead(const Due* due) const {
  prefetcher_->Fetch([due](std::size_t lead) { return due[lead].agent; });
}

const Due* DirectCycle::Run(const Key& stage, const Due* first, const Due* last) {
  key = stage;
  tickets.ForgetRequests();
  for (next = first, end = last; next != end && next->ticket.kind < kinds_.size();) {
    if (next->ticket.kind != kind_) Select(next->ticket.kind);
    try {
      layout_->spec.run_tickets(parts_.model, *this, *this);
    } catch (...) {
      if (!RecoverFromException()) break;
      ++next;
    }
  }
  parts_.counters.executed += static_cast<std::uint64_t>(next - first) - std::exchange(skipped, 0);
  entries_.NotePending(stage);
  return next;
}

void DirectCycle::Run(AgentRecord& running, const Event& event, Bytes payload) {
  const Action action{event.action};
  if (!running.alive() && !running.Takes(action)) return;
  if (event.kind != kind_) Select(event.kind);
  BeginEvent(running, event);
  try {
    if (action >= Action::kWake && prepares) Prepare(running);
    if (const KindSpec::Handler handler = HandlerFor(action)) [[likely]] {
      handler(parts_.model, layout_->state(running), payload, context_);
    } else {
      PDESMAS_ASSERT(action != Action::kBirth, "a direct cycle gives birth itself");
      RunEngineAction(action, payload);
    }
    if (unfinished || own.is_changed()) Finish();
  } catch (...) {
    if (!RecoverFromException()) return;
  }
  parts_.counters.executed += action >= Action::kWake ? 1 : 0;
}

[[gnu::noinline]] void DirectCycle::Prepare(AgentRecord& running) {
  if (definition.think_us > 0) parts_.clock.Think(definition.think_us);
  if (!may_wait) return;
  CopyPadded(saved_record_.data(), running.bytes(), saved_record_.size());
  saved_tickets_ = tickets.list != nullptr ? tickets.list->size() : 0;
  if (!layout_->spec.owns_memory) return;
  if (Snapshot& state = saved_states_[kind_]) {
    state.Retake(layout_->spec, layout_->state(running));
  } else {
    state = Snapshot(layout_->spec, layout_->state(running));
  }
}

void DirectCycle::RestoreAgent() {
  PDESMAS_ASSERT(lists_effects_, "a direct cycle waits only if it may");
  worker_.mechanisms.Count(Mechanism::kDirectAttemptAbandoned);
  ++worker_.counters.retried;
  CopyPadded(agent->bytes(), saved_record_.data(), saved_record_.size());
  if (layout_->spec.owns_memory)
    saved_states_[kind_].CopyOver(layout_->spec, layout_->state(*agent));
  if (tickets.list != nullptr) tickets.list->resize(saved_tickets_);
  effects_.clear();
}

[[gnu::noinline]] bool DirectCycle::RecoverFromException() {
  const bool failed = waiting_.wait == Reading::Wait::kNone;
  changes_.clear();
  if (failed) {
    // The stores have not seen its move.
    layout_->entry.SetPosition(layout_->body(*agent), start);
    FailWithCurrentException();
    PostOwnEffects();
  } else {
    RestoreAgent();
  }
  stores_written_ = 0;
  unfinished = false;
  return failed;
}

bool DirectCycle::Check() {
  if (waiting_.wait != Reading::Wait::kNone) throw Abandon();  // the model has swallowed it
  const bool has_entry = own.is_changed() && layout_->space != nullptr;
  if (key.tie % 2 == 0) {
    if (has_entry) CheckOwnMove();
    CheckOnePerSite();
  }
  return has_entry;
}

void DirectCycle::CarryOut(bool has_entry, std::span<const Change> changes, Packets listed) {
  if (has_entry) entries_.Write(*agent, *layout_, key, true);
  for (const Change& change : changes) Apply(change);
  changes_.clear();
  PostEffects(listed);
  if (effects_.any_unposted()) PostOwnEffects();
  unfinished = false;
  if (agent->status == AgentRecord::Status::kDead) worker_.Bury(*agent, key);
}

[[gnu::flatten, gnu::noinline]] void DirectCycle::Finish() {
  CarryOut(Check(), changes_.all(), {});
}

void DirectCycle::Apply(const Change& change) {
  if (change.what == Change::What::kBirth) {
    GiveBirth(change);
  } else if (change.layout->deferred) {
    EmitChange(change);
  } else if (change.what != Change::What::kNothing) {
    const Address address = change.head().address;
    PDESMAS_ASSERT(address.worker == Raw(parts_.router.self()),
                   "a direct cycle changes only its own worker's agents");
    ChangeInPlace(worker_.agents.At(address.kind, address.slot), change);
  }
}

void DirectCycle::GiveBirth(const Change& birth) {
  const RecordLayout& layout = *birth.layout;
  const Key born = key.JustAfter(birth.id());
  AgentRecord& child =
      worker_.registry.Admit(static_cast<KindId>(birth.head().address.kind), birth.id(), born);
  const BirthRecord record(layout, birth.bytes);
  record.Initialise(child, WriteKey(born, true));
  if (layout.space != nullptr) {
    if (!layout.situated) child.cell = worker_.plan.placement.id_cells().Of(child.id);
    entries_.Write(child, layout, born, false);
  } else if (layout_->space == nullptr) {
    InheritAffinity(*agent, child);
  }
  record.ForEachWake(born, [&](const Key& wake, TimerId timer) { AddWake(wake, child, timer); });
}

void DirectCycle::ChangeInPlace(AgentRecord& other, const Change& change) {
  const RecordLayout& layout = *change.layout;
  if (change.what == Change::What::kAlter && entries_.AlterById(other, layout, change.bytes.data()))
    return;
  if (!other.alive()) return;  // it has failed
  const Key changed = key.JustAfter(change.id());
  if (change.what == Change::What::kRemove) {
    other.status = AgentRecord::Status::kDead;
    entries_.Write(other, layout, changed, true);
    worker_.Bury(other, changed);
    return;
  }
  try {
    worker_.reach.OnPush(layout, other, changed, layout.entry.Position(change.bytes.data()));
  } catch (const ModelError& error) {
    Fail(other, changed, error.what());
    return;
  }
  layout.entry.CopyBody(layout.body(other), EntryLayout::Body(change.bytes.data()));
  entries_.Write(other, layout, changed, true);
}

void DirectCycle::AddWake(const Key& wake, const AgentRecord& sleeper, TimerId timer) {
  if (Tickets* list = parts_.event_list.AddFinalWake(wake, sleeper, timer)) {
    if (std::exchange(tickets.list, list) == list && wake.SameStage(tickets.stage)) return;
    tickets.ForgetRequests();
    tickets.stage.time = wake.time;
    tickets.stage.stage = wake.stage;
  }
}

void DirectCycle::PostEffects(Packets effects) {
  for (Packet& effect : effects) {
    if (effect.posted()) continue;
    if (effect.type == PacketType::kWrite) {
      parts_.WriteFinal(effect, effect.payload());
    } else if (effect.type == PacketType::kEvent && effect.action() == Action::kWake) {
      AddWake(effect.key, *agent, TimerIn(effect.payload()));
    } else {
      parts_.Post(effect, effect.payload());
    }
  }
}

[[gnu::noinline, gnu::flatten]] void DirectCycle::PostOwnEffects() {
  PostEffects(effects_.packets());
  if (may_wait && worker_.plan.uses_affinity && layout_->space == nullptr)
    UpdateAffinity(worker_, *agent, effects_.packets());
  effects_.clear();
  stores_written_ = 0;
}

}  // namespace pdesmas::detail
