#include "alp/team/batch_cycles.h"

namespace pdesmas::detail {

template <class T>
std::span<T> SpeculativeCycle::Keep(std::span<const T> items, Arena& arena) {
  T* const copy = arena.Allocate<T>(items.size());
  std::uninitialized_copy(items.begin(), items.end(), copy);
  return {copy, items.size()};
}

// To weigh a state costs as much as to copy it, so a large one is weighed seldom.
double SpeculativeCycle::Weigh(const RecordLayout& kind, AgentRecord& original) {
  constexpr std::size_t kBetweenWeighings = 32;
  if (!kind.spec.owns_memory) return static_cast<double>(kind.size);
  Weight& weight = weights_[original.kind];
  if (weight.cycles_until_next-- == 0) {
    Buffer state;
    kind.spec.encode(kind.state(original), state, HashOrder::kKept);
    weight = {static_cast<double>(state.size()), kBetweenWeighings + state.size() / kCacheLine};
  }
  return weight.bytes;
}

Attempt* SpeculativeCycle::Try(AgentRecord& original, const Event& event, Bytes payload,
                               double most_bytes) {
  const RecordLayout& kind = worker_.agents.layout(original);
  if (Weigh(kind, original) > most_bytes) return nullptr;
  attempt_ = new (kept_.Allocate(sizeof(Attempt) + kind.size)) Attempt{.threw = false};
  AgentRecord& copy = attempt_->copy();
  // The leader has read this memory in the last batch.
  for (std::size_t line = 0; line < Attempt::kUsualLines; ++line)
    PrefetchToWrite(copy.bytes() + kind.size + line * kCacheLine);
  CopyPadded(copy.bytes(), original.bytes(), kind.spec.owns_memory ? kind.state_offset : kind.size);
  if (kind.spec.owns_memory) {
    kind.spec.copy(kind.state(copy), kind.state(original));
    owning_copies_.push_back(&copy);
  }
  Run(copy, event, payload);

  // An agent that publishes what it had before changes nobody's read.
  attempt_->has_entry &= kind.deferred || !copy.alive() ||
                         !kind.entry.SameBodies(kind.body(copy), kind.body(original));
  const Bytes effects = effects_.bytes();
  attempt_->effects = {Keep(effects, kept_).data(), effects.size()};
  const std::span changes = Keep(changes_.all(), kept_);
  for (Change& change : changes) change.bytes = Keep<std::byte>(change.bytes, kept_);
  attempt_->changes = changes;
  attempt_->reads = {reads_.stores, reads_.whole_stores, Keep<std::uint64_t>(reads_.items, items_),
                     Keep<ReadSet::Range>(reads_.ranges, kept_)};
  reads_.clear();
  changes_.clear();
  effects_.clear();
  stores_written_ = 0;
  unfinished = false;
  return attempt_;
}

void SpeculativeCycle::Forget() {
  for (; !owning_copies_.empty(); owning_copies_.pop_back()) {
    const RecordLayout& kind = worker_.agents.layout(*owning_copies_.back());
    kind.spec.destroy(kind.state(*owning_copies_.back()));
  }
  kept_.Reset();
  items_.Reset();
}

// Whether the cycle really fails shows when it runs in its turn.
bool SpeculativeCycle::RecoverFromException() {
  attempt_->threw = true;
  return false;
}

// That would change the store, so it is left to the cycle's turn.
void SpeculativeCycle::Index(StoreId /*space*/) {
  attempt_->threw = true;
  throw Abandon();
}

// Another cycle may have indexed the agent meanwhile, so the engine's words are not copied back.
void CommittingCycle::Commit(AgentRecord& record, const Event& event, Attempt& attempt) {
  if (event.kind != kind_) Select(event.kind);
  agent = &record;
  key.Assign(event.key);
  if (layout_->situated) start = layout_->Position(record);
  AgentRecord& copy = attempt.copy();
  record.status = copy.status;
  if (attempt.has_entry) {
    if (layout_->deferred && !layout_->written(record).IsIn(key))
      layout_->entry.CopyBody(layout_->earlier_body(record), layout_->body(record));
    layout_->entry.CopyBody(layout_->body(record), layout_->body(copy));
  }
  if (layout_->spec.owns_memory) {
    layout_->spec.move(layout_->state(record), layout_->state(copy));
  } else {
    CopyPadded(record.bytes() + layout_->state_offset, copy.bytes() + layout_->state_offset,
               layout_->size - layout_->state_offset);
  }
  ++parts_.counters.executed;
  try {
    NoteWrites(attempt.has_entry, attempt.changes, attempt.effects);
    CarryOut(attempt.has_entry, attempt.changes, attempt.effects);
  } catch (...) {
    RecoverFromException();
  }
}

void CommittingCycle::Finish() {
  const bool has_entry = Check();
  NoteWrites(has_entry, changes_.all(), effects_.packets());
  CarryOut(has_entry, changes_.all(), {});
}

void CommittingCycle::NoteWrites(bool has_entry, std::span<const Change> changes, Packets effects) {
  if (has_entry && !layout_->deferred) {
    written_.AddEntry(*layout_, key.agent, start);
    written_.AddEntry(*layout_, key.agent, layout_->Position(*agent));
  }
  for (const Change& change : changes) {
    const RecordLayout& kind = *change.layout;
    if (change.leaves_entry())
      written_.AddEntry(kind, change.id(), kind.entry.Position(change.bytes.data()));
    if (change.what != Change::What::kAlter && change.what != Change::What::kRemove) continue;
    const Address address = change.head().address;
    AgentRecord& other = worker_.agents.At(address.kind, address.slot);
    written_.Add(other);
    written_.AddEntry(kind, change.id(), kind.Position(other));
  }
  for (const Packet& effect : effects) {
    if (effect.type == PacketType::kWrite) written_.Add(effect);
  }
}

}  // namespace pdesmas::detail
