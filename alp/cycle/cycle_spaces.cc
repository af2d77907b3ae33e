// A cycle's dealings with spaces: range reads, reads by id, and changes to other agents.
#include "alp/agents/birth_record.h"
#include "alp/cycle/cycle.h"
#include "core/text.h"

namespace pdesmas::detail {

void Cycle::RefuseForeignSpace(StoreId space) const {
  throw ModelError("it does not live in the space " + Quoted(definition_.store(space).name));
}

void Cycle::Die() {
  agent->status = AgentRecord::Status::kDead;
  own.changed = unfinished = true;
}

[[gnu::flatten]] AgentId Cycle::Spawn(const Newborn& newborn) {
  const RecordLayout& layout = parts_.agents.layout(Raw(newborn.kind));
  const AgentId id = lineage.NextId(Raw(newborn.kind));
  const std::size_t size = BirthRecord::SizeFor(layout, newborn);
  const std::span birth_record(results.Allocate(Padded(size)), size);
  BirthRecord::Write(birth_record.data(), layout, newborn, id, KeyFor(newborn.first_cycle, id));
  if (bounded_ && layout.space != nullptr)
    parts_.reach.OnWrite(kind_, start, layout.space_id, layout.entry.Position(birth_record.data()));
  changes_.AddBirth(layout, birth_record);
  has_changes = unfinished = true;
  return id;
}

Change& Cycle::ChangeOf(const std::byte* entry) {
  const Address address = EntryLayout::Head(entry).address;
  const RecordLayout& layout = parts_.agents.layout(address.kind);
  if (bounded_) parts_.reach.OnWrite(kind_, start, layout.space_id, layout.entry.Position(entry));
  has_changes = unfinished = true;
  return changes_.Edit(layout, entry, results);
}

void Cycle::Alter(const std::byte* entry, const Coordinates& position, const std::byte* state) {
  const RecordLayout& layout = parts_.agents.layout(EntryLayout::Head(entry).address.kind);
  const Coordinates to = layout.space->geometry.Confined(position);
  if (EntryLayout::Head(entry).id == key.agent) {
    layout.entry.Fill(own.ForWriting(layout.entry_size), to, state);
    return;
  }
  if (bounded_) parts_.reach.OnWrite(kind_, start, layout.space_id, to);
  layout.entry.Fill(ChangeOf(entry).bytes.data(), to, state);
}

void Cycle::Remove(const std::byte* entry) {
  using enum Change::What;
  if (EntryLayout::Head(entry).id == key.agent) {
    Die();
    return;
  }
  Change& change = ChangeOf(entry);
  change.what = change.what == kBirth || change.what == kNothing ? kNothing : kRemove;
}

// Only an agent's own LP writes its entry. So a change is an event for it, keyed just after this
// cycle or among the instant's deferred writes.
[[gnu::noinline]] void Cycle::EmitChange(const Change& change) {
  const Key at_once = key.JustAfter(change.id());
  const bool deferred = change.layout->deferred;
  const auto emit = [&](const Key& next, Action action, Bytes payload) {
    Packet event = Packet::Event(next, change.head().address, action);
    Emit(event, payload);
  };
  if (change.what == Change::What::kBirth) {
    emit(at_once, Action::kBirth, change.bytes);
  } else if (change.what == Change::What::kAlter) {
    emit(deferred ? at_once.InLane(Lane::kDeferredWrites) : at_once, Action::kAlter,
         EntryLayout::Visible(change.bytes));
  } else if (change.what == Change::What::kRemove) {
    emit(deferred ? at_once.InLane(Lane::kDeferredRemovals) : at_once, Action::kRemove, {});
  }
}

[[gnu::noinline]] void Cycle::BeAltered(Bytes visible) {
  if (layout_->deferred && key < layout_->written(*agent)) return;  // its own write came later
  parts_.reach.OnPush(*layout_, *agent, key, layout_->entry.PositionIn(visible));
  CopyPadded(own.ForWriting(layout_->entry_size) + sizeof(EntryHead), visible.data(),
             layout_->entry_size - sizeof(EntryHead));
}

[[gnu::always_inline]] inline Matches Cycle::ReadCheckedRegion(StoreId space,
                                                               const Region& region) {
  const StoreSpec& spec = definition_.store(space);
  if (bounded_) parts_.reach.OnRead(kind_, start, space, region);
  parts_.patterns.stores[kind_] |= ReadPatterns::BitOf(space);
  if (region.centre[0] == start[0] && region.centre[1] == start[1])
    parts_.patterns.radii[Raw(space)] = region.reach[0];
  if (tracer_) {
    const Lattice& lattice = parts_.placement.lattice(space);
    lattice.ForEachCell(lattice.CoverOf(region),
                        [&](CellIndex cell) { tracer_->NoteRead(space, cell); });
  }
  const GridStore::Own reader = own.space != Raw(space) ? GridStore::Own{agent->entry()}
                                : layout_->IsAttached(*agent)
                                    ? GridStore::Own{agent->entry(), &start}
                                    : GridStore::Own{};
  const auto read = [&] {
    return parts_.clp.reader.ReadRegion(space, region, reader, *reading_, results);
  };
  if (changes_.empty() || spec.deferred) return read();
  return changes_.Overlay(spec, region, read(), results);
}

Matches Cycle::ReadRegion(StoreId space, const Region& asked) {
  const StoreSpec& spec = definition_.store(space);
  if (!asked.has_reach() || !spec.geometry.Inside(asked.centre)) [[unlikely]] {
    const Region region = spec.geometry.Checked(asked);
    Matches matches = ReadCheckedRegion(space, region);
    if (region.centre != asked.centre) matches.wrap = &spec.geometry;
    return matches;
  }
  return ReadCheckedRegion(space, asked);
}

const std::byte* Cycle::ReadEntry(StoreId roster, AgentId id) {
  const StoreSpec& spec = definition_.store(roster);
  const auto listed_here = [roster](const RecordLayout& layout) {
    return layout.space != nullptr && layout.space->roster == roster;
  };
  if (!spec.deferred && id == key.agent) {
    if (!listed_here(*layout_) || agent->status != AgentRecord::Status::kAlive) return nullptr;
    std::byte* copy = results.Allocate(layout_->entry_size);
    CopyPadded(copy, agent->entry(), layout_->entry_size);
    return copy;
  }
  if (const Change* change = spec.deferred || changes_.empty() ? nullptr : changes_.Find(id))
    return change->leaves_entry() && listed_here(*change->layout) ? change->bytes.data() : nullptr;
  if (bounded_) parts_.reach.OnReadById(kind_, roster);
  return ReadStoredEntry(roster, id);
}

const std::byte* Cycle::ReadStoredEntry(StoreId roster, AgentId id) {
  if (tracer_) tracer_->NoteRead(roster, parts_.placement.RosterCell(roster, id));
  return parts_.clp.reader.ReadEntry(roster, id, *reading_);
}

}  // namespace pdesmas::detail
