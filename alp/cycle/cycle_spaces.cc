// A cycle's dealings with spaces: range reads, reads by id, and changes to other agents.
#include <algorithm>
#include <cmath>

#include "alp/agents/birth_record.h"
#include "alp/cycle/cycle.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

bool HasEmptySlot(const StoreView& view, const RecordLayout& layout, const Coordinates& position) {
  const Site3 site = ToSite3(ToPoint<Vector3i>(position));
  return view.slots != nullptr && view.Holds<Vector3i>(site, site) &&
         SlotLayout::IsEmpty(view.slots + FieldStore::SiteIndex(layout.space->geometry, position) *
                                              SlotLayout(layout.entry.state_size()).size());
}

// In a deferred space no read shows the cycle's changes, and the last write wins.
void RequireUpToDate(const RecordLayout& layout, const std::byte* read, const std::byte* present) {
  if (!layout.deferred && !SameBytes(EntryLayout::Visible({read, layout.entry_size}),
                                     EntryLayout::Visible({present, layout.entry_size})))
    RefuseOutdatedSeen(EntryLayout::Head(read).id);
}

}  // namespace

void Cycle::RefuseForeignSpace(StoreId space) const {
  throw ModelError("it does not live in the space " + Quoted(definition.store(space).name));
}

void Cycle::Die() {
  if (layout_->space != nullptr && !layout_->space->networks.empty()) return DieInNetworks();
  agent->status = AgentRecord::Status::kDead;
  own.changed = unfinished = true;
}

[[gnu::flatten]] AgentId Cycle::Spawn(const Newborn& newborn) {
  const RecordLayout& layout = parts_.agents.layout(Raw(newborn.kind));
  RequireWithinLimit("a new agent", newborn.private_state);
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
    RequireUpToDate(layout, entry, own.written);
    layout.entry.Fill(own.ForWriting(layout.entry_size), to, state);
    return;
  }
  if (bounded_) parts_.reach.OnWrite(kind_, start, layout.space_id, to);
  Change& change = ChangeOf(entry);
  RequireUpToDate(layout, entry, change.bytes.data());
  change.moves |= layout.entry.Position(change.bytes.data()) != to;
  layout.entry.Fill(change.bytes.data(), to, state);
}

void Cycle::Remove(const std::byte* entry) {
  using enum Change::What;
  if (EntryLayout::Head(entry).id == key.agent) {
    Die();
    return;
  }
  Change& change = ChangeOf(entry);
  if (!change.layout->deferred) CutLinks(*change.layout->space, change.id());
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

[[gnu::always_inline]] inline Matches Cycle::ReadAnyRegion(StoreId space, const Region& region) {
  const StoreSpec& spec = definition.store(space);
  parts_.patterns.stores[kind_] |= ReadPatterns::BitOf(space);
  if (region.centre[0] == start[0] && region.centre[1] == start[1])
    parts_.patterns.radii[Raw(space)] = region.reach[0];
  if (tracer_) {
    const Lattice& lattice = parts_.placement.lattice(space);
    lattice.ForEachCell(lattice.CoverOf(region),
                        [&](CellIndex cell) { tracer_->NoteRead(space, cell); });
  }
  const auto read = [&] { return parts_.clp.reader.ReadRegion(space, region, *reading_, results); };
  if (changes_.empty() || spec.deferred) return read();
  return changes_.Overlay(spec, region, read(), results);
}

[[gnu::always_inline]] inline Matches Cycle::ReadCheckedRegion(StoreId space,
                                                               const Region& region) {
  if (bounded_) parts_.reach.OnRead(kind_, start, space, region);
  return ReadAnyRegion(space, region);
}

Matches Cycle::ReadRegion(StoreId space, const Region& asked) {
  const StoreSpec& spec = definition.store(space);
  if (!asked.has_reach() || !spec.geometry.Inside(asked.centre)) [[unlikely]] {
    const Region region = spec.geometry.Checked(asked);
    Matches matches = ReadCheckedRegion(space, region);
    if (region.centre != asked.centre) matches.wrap = &spec.geometry;
    return matches;
  }
  return ReadCheckedRegion(space, asked);
}

// It reads ever wider balls. The first radius follows the distances that earlier reads have found,
// but not in a trace, which must not depend on the schedule.
Matches Cycle::ReadNearest(StoreId space, const Region& ball, std::size_t count) {
  const Geometry& geometry = definition.store(space).geometry;
  const EntryLayout layout = definition.store(space).layout();
  const Region widest = geometry.Checked(ball);
  if (bounded_) parts_.reach.OnRead(kind_, start, space, widest);
  if (count == 0) return {};

  const double side = parts_.placement.lattice(space).side(0);
  double& usual = parts_.patterns.nearest[Raw(space)];
  double whole = 0;
  for (std::size_t axis = 0; axis < widest.centre.size(); ++axis)
    whole += geometry.extent[axis] + std::abs(widest.centre[axis]);
  Matches found;
  for (double radius = tracer_ ? side : std::max(usual, side / 4);; radius *= 2) {
    radius = std::min(radius, ball.reach[0]);
    found = ReadRegion(space, {ball.centre, {radius, radius, radius}});
    if (found.count >= count || radius >= std::min(ball.reach[0], whole)) break;
  }

  struct Ranked {
    double squared_distance;
    const std::byte* entry;
  };
  const std::span ranked(reinterpret_cast<Ranked*>(results.Allocate(found.count * sizeof(Ranked))),
                         found.count);
  for (std::size_t i = 0; i < found.count; ++i) {
    const auto [x, y, z] = geometry.Offset(widest.centre, layout.Position(found[i]));
    ranked[i] = {x * x + y * y + z * z, found[i]};
  }
  count = std::min(count, found.count);
  std::ranges::partial_sort(
      ranked, ranked.begin() + static_cast<std::ptrdiff_t>(count), {}, [](const Ranked& one) {
        return std::pair(one.squared_distance, EntryLayout::Head(one.entry).id);
      });
  const std::byte** const entries = RoomForEntries(count, results);
  std::ranges::transform(ranked.first(count), entries, &Ranked::entry);
  if (count > 0) usual += (1.25 * std::sqrt(ranked[count - 1].squared_distance) - usual) / 8;
  return {entries, count, found.wrap};
}

// The site is within the reach of the cycle's writes, and so need not be within that of its reads.
void Cycle::RequireAlone(const RecordLayout& layout, const std::byte* entry) {
  const AgentId id = EntryLayout::Head(entry).id;
  const Coordinates site = layout.entry.Position(entry);
  const auto refuse = [&](AgentId holder) {
    throw ModelError(
        (id == key.agent ? "it moves to" : "it puts agent " + std::to_string(Raw(id)) + " on") +
        " the site " + layout.space->geometry.Format(site) + " of " + Quoted(layout.space->name) +
        ", which holds agent " + std::to_string(Raw(holder)) + " and has room for only one");
  };
  if (!has_changes && HasEmptySlot(views[Raw(layout.space_id)], layout, site)) return;
  const Matches others = ReadAnyRegion(layout.space_id, {site, {}, Region::Shape::kBox});
  for (std::size_t i = 0; i < others.count; ++i) {
    if (const AgentId other = EntryLayout::Head(others[i]).id; other != id) refuse(other);
  }
  if (id != key.agent && layout_->space == layout.space &&
      agent->status == AgentRecord::Status::kAlive && layout.entry.Position(agent->entry()) == site)
    refuse(key.agent);
}

[[gnu::noinline]] void Cycle::CheckNewSites() {
  const auto is_exclusive = [](const RecordLayout& layout) {
    return layout.space != nullptr && layout.space->one_per_site;
  };
  if (own.changed && is_exclusive(*layout_) && agent->status == AgentRecord::Status::kAlive &&
      layout_->entry.Position(agent->entry()) != start)
    RequireAlone(*layout_, agent->entry());
  for (const Change& change : changes_) {
    if (change.moves && change.leaves_entry() && is_exclusive(*change.layout))
      RequireAlone(*change.layout, change.bytes.data());
  }
}

const std::byte* Cycle::ReadEntry(StoreId roster, AgentId id) {
  const StoreSpec& spec = definition.store(roster);
  if (!spec.deferred && id == key.agent) {
    if (!layout_->IsListedIn(roster) || agent->status != AgentRecord::Status::kAlive)
      return nullptr;
    std::byte* copy = results.Allocate(layout_->entry_size);
    CopyPadded(copy, agent->entry(), layout_->entry_size);
    return copy;
  }
  if (const Change* change = spec.deferred || changes_.empty() ? nullptr : changes_.Find(id))
    return change->leaves_entry() && change->layout->IsListedIn(roster) ? change->bytes.data()
                                                                        : nullptr;
  if (bounded_) parts_.reach.OnReadById(kind_, roster);
  return ReadStoredEntry(roster, id);
}

const std::byte* Cycle::ReadStoredEntry(StoreId roster, AgentId id) {
  if (tracer_)
    tracer_->NoteRead(roster, definition.store(roster).by_id()
                                  ? Raw(id)
                                  : parts_.placement.id_cells(roster).Of(id));
  return parts_.clp.reader.ReadEntry(roster, id, *reading_);
}

}  // namespace pdesmas::detail
