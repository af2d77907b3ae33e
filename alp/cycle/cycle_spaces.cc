// A cycle's dealings with spaces: its own entry, range reads, and changes to other agents. An
// agent's entry is written by its own LP alone, so a change to another agent is an event for it,
// keyed just after this cycle or among the instant's deferred writes.
#include "alp/agents/birth_record.h"
#include "alp/cycle/cycle.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kFewEnoughToScan = 16;

// False for a NaN too.
bool HasReach(const Region& region) {
  return region.reach[0] >= 0 && region.reach[1] >= 0 && region.reach[2] >= 0;
}

}  // namespace

Region CheckedRegion(const Geometry& geometry, const Region& region) {
  const Coordinates& reach = region.reach;
  if (!HasReach(region)) {
    throw ModelError("a range must reach 0 or more, not " + geometry.Format(reach));
  }
  const Coordinates confined = geometry.Confined(region.centre);
  return {geometry.torus ? confined : region.centre, reach, region.shape};
}

void Cycle::RefuseForeignSpace(StoreId space) const {
  throw ModelError("it does not live in the space " + Quoted(definition_.store(space).name));
}

void Cycle::Die() {
  agent_->status = AgentRecord::Status::kDead;
  own.changed = true;
}

[[gnu::noinline]] void Cycle::BeBorn(Bytes birth_record) {
  const BirthRecord birth(*layout_, birth_record);
  birth.Initialise(*agent_, WriteKey(true));
  own.changed = true;
  if (const Key first = birth.first_cycle(); first.time < Time::Never()) {
    EmitEvent(first, &agent_->head.address, Action::kWake, {});
  }
}

[[gnu::noinline]] void Cycle::BeAltered(Bytes visible) {
  if (layout_->deferred && key() < layout_->written(*agent_)) return;  // its own write came later
  CopyPadded(own.ForWriting(layout_->entry_size) + sizeof(EntryHead), visible.data(),
             layout_->entry_size - sizeof(EntryHead));
}

Cycle::Change* Cycle::FindChange(AgentId id) {
  if (changes_.size() <= kFewEnoughToScan) {
    const auto found = std::ranges::find(changes_, id, &Change::id);
    return found == changes_.end() ? nullptr : &*found;
  }
  for (std::size_t i = change_index_.size(); i < changes_.size(); ++i)
    change_index_[changes_[i].id()] = i;
  const auto found = change_index_.find(id);
  return found == change_index_.end() ? nullptr : &changes_[found->second];
}

// Entries already handed to the model stay as they were read, so each change gets a fresh copy.
Cycle::Change& Cycle::ChangeOf(const std::byte* entry) {
  const EntryHead& head = EntryLayout::Head(entry);
  Change* change = FindChange(head.id);
  const RecordLayout& layout = agents_.layout(head.address.kind);
  if (change == nullptr && head.address.worker == Raw(router_.self()))
    agents_.PrefetchRecord(head.address);
  const Bytes from = change != nullptr ? change->bytes : Bytes(entry, layout.entry_size);
  const std::span copy(scratch_.Allocate(Padded(from.size())), from.size());
  CopyBytes(copy.data(), from);
  if (change == nullptr) return changes_.emplace_back(Change{Change::What::kAlter, &layout, copy});
  change->bytes = copy;
  return *change;
}

void Cycle::Alter(const std::byte* entry, const Coordinates& position, const std::byte* state) {
  const StoreId space = agents_.layout(EntryLayout::Head(entry).address.kind).space_id;
  const Coordinates to = definition_.store(space).geometry.Confined(position);
  if (EntryLayout::Head(entry).id == self) {
    layout_->entry.Fill(own.ForWriting(layout_->entry_size), to, state);
    return;
  }
  const Change& change = ChangeOf(entry);
  change.layout->entry.Fill(change.bytes.data(), to, state);
}

void Cycle::Remove(const std::byte* entry) {
  using enum Change::What;
  if (EntryLayout::Head(entry).id == self) {
    Die();
    return;
  }
  Change& change = ChangeOf(entry);
  change.what = change.what == kBirth || change.what == kNothing ? kNothing : kRemove;
}

[[gnu::noinline]] void Cycle::EmitChanges() {
  for (const Change& change : changes_) {
    const Key at_once = key().JustAfter(change.id());
    const bool deferred = change.layout->deferred;
    const auto emit = [&](const Key& next, Action action, Bytes payload) {
      Packet event = Packet::Event(next, EntryLayout::Head(change.bytes.data()).address, action);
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
}

// Makes a range read see the cycle's own changes. Agents that it has altered or spawned come last,
// in the order in which it first changed them.
void Cycle::OverlayChanges(StoreId space, const Region& region, Matches& matches) {
  const Geometry& geometry = definition_.store(space).geometry;
  const EntryLayout layout = definition_.store(space).layout();
  const std::size_t stored = std::exchange(matches.count, 0);
  for (const std::byte* entry : std::span(matches.entries, stored)) {
    if (FindChange(EntryLayout::Head(entry).id) == nullptr)
      matches.entries[matches.count++] = entry;
  }
  for (const Change& change : changes_) {
    if (!change.leaves_entry() || change.layout->space != &definition_.store(space)) continue;
    if (Geometry::Covers(region,
                         geometry.Offset(region.centre, layout.Position(change.bytes.data())))) {
      matches.entries[matches.count++] = change.bytes.data();
    }
  }
}

Matches Cycle::ReadRegion(StoreId space, const Region& region) {
  if (const Matches* precomputed = clp_.ReadPrecomputed(space, region, *reading_))
    return *precomputed;
  return ReadRegionAnew(space, region);
}

[[gnu::noinline]] Matches Cycle::ReadRegionAnew(StoreId space, const Region& region) {
  stores_read_[agent_->head.address.kind] |= BitOf(space);
  const Geometry& geometry = definition_.store(space).geometry;
  if (HasReach(region) && geometry.Inside(region.centre) && changes_.empty() && !tracer_)
      [[likely]] {
    if (event_list_.by_place() && own.space == Raw(space)) {
      if (const Matches* first =
              clp_.ReadForGroup(space, region, agent_->cell, *reading_, scratch_))
        return *first;
    }
    return clp_.ReadRegion(space, region, 0, *reading_, scratch_);
  }
  return ReadRegionSlowPath(space, region);
}

[[gnu::noinline]] Matches Cycle::ReadRegionSlowPath(StoreId space, const Region& asked) {
  const StoreSpec& spec = definition_.store(space);
  const Region region = CheckedRegion(spec.geometry, asked);
  if (tracer_) {
    const Lattice& lattice = placement_.lattice(space);
    lattice.ForEachCell(lattice.CoverOf(region),
                        [&](CellIndex cell) { tracer_->NoteRead(space, cell); });
  }
  Matches matches = clp_.ReadRegion(space, region, changes_.size(), *reading_, scratch_);
  if (region.centre != asked.centre) matches.wrap = &spec.geometry;
  if (!changes_.empty() && !spec.deferred) OverlayChanges(space, region, matches);
  return matches;
}

const std::byte* Cycle::ReadEntry(StoreId roster, AgentId id) {
  const StoreSpec& spec = definition_.store(roster);
  const auto listed_here = [roster](const RecordLayout& layout) {
    return layout.space != nullptr && layout.space->roster == roster;
  };
  if (!spec.deferred && id == self) {
    if (!listed_here(*layout_) || agent_->status != AgentRecord::Status::kAlive) return nullptr;
    std::byte* copy = scratch_.Allocate(layout_->entry_size);
    CopyPadded(copy, agent_->entry(), layout_->entry_size);
    return copy;
  }
  if (const Change* change = spec.deferred ? nullptr : FindChange(id)) {
    return change->leaves_entry() && listed_here(*change->layout) ? change->bytes.data() : nullptr;
  }
  if (tracer_) tracer_->NoteRead(roster, placement_.RosterCell(roster, id));
  return clp_.ReadEntry(roster, id, *reading_, scratch_);
}

}  // namespace pdesmas::detail
